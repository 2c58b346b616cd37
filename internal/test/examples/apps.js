// Runs an example as a process of its own. .ci/examples has built each one in the folder EXAMPLES.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { request as forward } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { startSite } from "../browser/stack.js";

assert.ok(process.env.EXAMPLES, "run these through .ci/examples");

export const inExamples = (...path) => join(process.env.EXAMPLES, ...path);
export const newDatabase = () => inExamples(`${crypto.randomUUID()}.sqlite`);

/** A restarted app must come back on the same port, so it cannot choose its own. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a command, and waits until url answers. Its `crash` kills it and its children without warning. */
export async function startProcess(t, url, [command, ...args], options) {
  const child = spawn(command, args, { ...options, detached: true });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const exited = once(child, "exit");
  const running = () => child.exitCode === null && child.signalCode === null;
  const crash = () => {
    if (running()) process.kill(-child.pid, "SIGKILL");
    return exited;
  };
  t.after(crash);
  while (!(await fetch(url).then((reply) => reply.text(), () => undefined))) {
    assert.ok(running(), output);
    await pause(50, undefined, { signal: t.signal });
  }
  return { crash };
}

/**
 * Stands between an app and the API. `holdNext(route)` resolves once the API has answered the next such call,
 * with a function that lets the answer through.
 */
export async function startRelay(t, api) {
  const holds = new Map();
  const url = await startSite(t, (request, response) => {
    const route = request.url.split("/").at(-1);
    const hold = holds.get(route);
    holds.delete(route);
    // The Host header is signed, so it goes on unchanged.
    const call = forward(api.url + request.url, { method: request.method, headers: request.headers }, (reply) => {
      const release = () => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      if (hold) hold(release);
      else release();
    });
    request.pipe(call.on("error", () => response.destroy()));
  });
  return { url, holdNext: (route) => new Promise((resolve) => holds.set(route, resolve)) };
}

export const advanceClock = (api, advanceSeconds) => fetch(`${api.url}/dev/clock`, { method: "POST", body: JSON.stringify({ advanceSeconds }) });

/** Verifies a phone without a page, and gives the challenge's id. */
export async function verifiedChallenge(api, phone, purpose) {
  const post = async (route, body) => {
    const reply = await (await fetch(`${api.url}/api/v1/auth/${route}`, { method: "POST", body: JSON.stringify(body) })).json();
    assert.ok(reply.success, JSON.stringify(reply));
    return reply.data;
  };
  const { challengeId } = await post("send-otp", { phone, purpose });
  await post("verify-otp", { challengeId, code: await api.code() });
  return challengeId;
}

/** Reads an app's database, with the driver that the Next.js app has installed. */
export async function query(path, sql) {
  const { default: Database } = await import(inExamples("nextjs/node_modules/libsql/index.js"));
  const database = new Database(path, { timeout: 5000 });
  try {
    return database.prepare(sql).raw().all();
  } finally {
    database.close();
  }
}
