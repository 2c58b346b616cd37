// Runs the code that docs/integrate.md shows.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { promisify } from "node:util";
import { OtpClient } from "../phone-otp.js";
import { enterCode, newPage, requestCode, startApp } from "./browser.js";
import { inRepo, startApi, startSite } from "./stack.js";

const read = (path) => readFileSync(inRepo(path), "utf8");
const blocks = (language) => [...read("docs/integrate.md").matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map((match) => match[1]);

test("the manual's page posts a verified challenge, from the one origin that the API allows", async (t) => {
  const app = await startApp(t, () => blocks("html")[0].replace("http://127.0.0.1:3000", api.url));
  const api = await startApi(t, { origins: app });
  const page = await newPage(t);
  await page.goto(app);
  await requestCode(page);
  const [request] = await Promise.all([page.waitForRequest(`${app}/signup`), enterCode(page, await api.code())]);
  assert.equal((await new OtpClient(api.url).challenge(request.postDataJSON().challengeId)).status, "verified");
  await page.waitForURL(`${app}/welcome`);
});

const run = async (url, fields, overrides, route = "consume") => {
  const env = {
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "local",
    AWS_SECRET_ACCESS_KEY: "local",
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
    AWS_EC2_METADATA_DISABLED: "true",
    ...overrides,
  };
  return (await promisify(execFile)(process.execPath, [inRepo("docs/examples/node/main.js"), url, route, JSON.stringify(fields)], { env })).stdout.trim();
};

test("the Node example redeems a sign-up and a second factor, once each", async (t) => {
  const api = await startApi(t);
  const client = new OtpClient(api.url);
  const phone = "+15551234567";
  for (const expected of [{ purpose: "verify-phone-fan" }, { purpose: "login-2fa", phone }]) {
    const { challengeId } = expected.phone
      ? { challengeId: await run(api.url, expected, {}, "start") }
      : await client.send({ phone, purpose: expected.purpose });
    await client.verify(challengeId, await api.code());
    const fields = { ...expected, challengeId, idempotencyKey: "attempt-1" };
    await assert.rejects(run(api.url, fields, { AWS_SECRET_ACCESS_KEY: "wrong" }), { stderr: /auth\.forbidden/ });
    await assert.rejects(run(api.url, { ...fields, phone: "+447400123456" }), { stderr: /consume\.mismatch/ });
    assert.equal(await run(api.url, fields), phone);
    assert.equal(await run(api.url, fields, { AWS_SESSION_TOKEN: "temporary" }), phone);
    await assert.rejects(run(api.url, { ...fields, idempotencyKey: "attempt-2" }), { stderr: /consume\.already_consumed/ });
  }
});

test("it keeps the stage, signs the session token, and trusts only the API's reply", async (t) => {
  let seen;
  const url = await startSite(t, (request, response) => {
    seen = request;
    response.end("{}");
  });
  await assert.rejects(run(`${url}/live`, {}, { AWS_SESSION_TOKEN: "temporary", AWS_REGION: "eu-west-1" }), { stderr: /consume: 200/ });
  assert.equal(seen.url, "/live/api/v1/auth/consume-challenge");
  assert.match(seen.headers.authorization, /eu-west-1\/execute-api.*SignedHeaders=\S*x-amz-security-token/);
});
