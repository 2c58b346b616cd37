/** Next.js calls this once, before it serves. It makes Better Auth's tables. */
export async function register() {
  if (process.env.NEXT_RUNTIME !== "nodejs") return;
  const { getMigrations } = await import("better-auth/db/migration");
  const { options } = await import("./lib/auth-options.js");
  const { runMigrations } = await getMigrations(options);
  await runMigrations();
}
