// Servers that last for one test. `npm test` builds the binaries first.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

/** @typedef {import("node:test").TestContext} TestContext */

/** @param {string} path From the repository's root. */
export const inRepo = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** @param {string} name */
export const binary = (name) => inRepo(`node_modules/.cache/${name}`);

/**
 * Starts `otpctl serve`.
 * @param {TestContext} t
 * @param {{settings?: object, origins?: string}} [options]
 */
export async function startApi(t, { settings, origins = "*" } = {}) {
  const json = JSON.stringify({ "auth.otp_bcrypt_cost": 4, ...settings });
  const args = ["serve", "--addr", "127.0.0.1:0", "--settings", json, "--origins", origins];
  const child = spawn(binary("otpctl"), args, { env: {}, stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => child.kill());
  const [banner] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    once(child, "exit").then(() => ["otpctl exited"]),
  ]);
  const url = banner.match(/http:\S+/)?.[0];
  if (!url) throw new Error(banner);

  const texts = async () => (await fetch(`${url}/dev/inbox`)).json();
  const code = async () => (await texts())[0].message.match(/\d{6}/)[0];
  const wrongCode = async () => ((await code()) === "000000" ? "111111" : "000000");
  const dev = async (route, body) => (await fetch(`${url}/dev/${route}`, { method: "POST", body: JSON.stringify(body) })).json();
  return { url, dev, texts, code, wrongCode, reset: () => fetch(`${url}/dev/reset`, { method: "POST" }) };
}

/**
 * Serves handler on a loopback origin of its own, and gives that.
 * @param {TestContext} t
 * @param {import("node:http").RequestListener} handler
 */
export async function startSite(t, handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}
