// cognito-local, with the built function as its pre sign-up trigger.
import { spawn } from "node:child_process";
import { EventEmitter, on } from "node:events";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

import { binary, startSite } from "../browser/stack.js";

/** Where .ci/cognito has installed this folder's packages. */
export const packages = process.env.COGNITO_PACKAGES;

/** Serves Lambda's Invoke to the emulator, and the Runtime API to the function, one event at a time. */
export function startLambda(t) {
  const bus = new EventEmitter();
  const invocations = on(bus, "invoke");
  let caller;
  return startSite(t, async (request, response) => {
    const body = await text(request);
    if (request.url.endsWith("/invocations")) return bus.emit("invoke", body, response);
    if (request.url.endsWith("/next")) {
      const [event, waiting] = (await invocations.next()).value;
      caller = waiting;
      return response.writeHead(200, { "Lambda-Runtime-Aws-Request-Id": "1", "Lambda-Runtime-Deadline-Ms": Date.now() + 5000 }).end(event);
    }
    caller.writeHead(200, request.url.endsWith("/error") ? { "X-Amz-Function-Error": "Unhandled" } : {}).end(body);
    response.writeHead(202).end();
  });
}

/** Runs functions/cognito on the local server's table. */
export function startFunction(t, { lambda, api, pool }) {
  const env = {
    AWS_LAMBDA_RUNTIME_API: new URL(lambda).host,
    AWS_ENDPOINT_URL_DYNAMODB: `${api}/dev/aws/`,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "dummy",
    AWS_SECRET_ACCESS_KEY: "dummy",
    AWS_EC2_METADATA_DISABLED: "true",
    OTP_TABLE: "phone-otp-local",
    OTP_CODE_KEY: "unused",
    OTP_COGNITO_USER_POOL_ID: pool,
  };
  const child = spawn(binary("cognito"), { env, stdio: "ignore" });
  t.after(() => child.kill());
}

/** Gives the emulator's URL. */
export async function startEmulator(t, lambda) {
  const cwd = mkdtempSync(join(packages, "pool-"));
  const config = { LambdaClient: { endpoint: lambda }, TriggerFunctions: { PreSignUp: "PreSignUp" }, UserPoolDefaults: { UsernameAttributes: [] } };
  mkdirSync(join(cwd, ".cognito"));
  writeFileSync(join(cwd, ".cognito/config.json"), JSON.stringify(config));
  const env = { HOST: "127.0.0.1", PORT: "0", AWS_EC2_METADATA_DISABLED: "true" };
  const child = spawn(process.execPath, [join(packages, "node_modules/.bin/cognito-local")], { cwd, env, stdio: ["ignore", "pipe", "ignore"] });
  t.after(() => child.kill());
  for await (const line of createInterface(child.stdout)) {
    const url = line.match(/http:\/\/[\d.:]+/)?.[0];
    if (url) {
      child.stdout.resume();
      return url;
    }
  }
  throw new Error("cognito-local exited");
}
