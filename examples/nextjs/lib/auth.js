import { betterAuth } from "better-auth";
import { headers } from "next/headers";
import { options } from "./auth-options.js";

export const auth = betterAuth(options);

/** The user who is signed in, if any. */
export async function currentUser() {
  const session = await auth.api.getSession({ headers: await headers() });
  return session?.user;
}
