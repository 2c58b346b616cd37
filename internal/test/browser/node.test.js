import assert from "node:assert/strict";
import { test } from "node:test";
import { OtpClient } from "../../../sdk/js/src/client.js";
import { OtpBackend, Purpose } from "../../../sdk/js/src/node.js";
import { startApi, startSite } from "./stack.js";

const credentials = { accessKeyId: "local", secretAccessKey: "local", sessionToken: "temporary" };
const region = "us-east-1";
const expected = { phone: "+15551234567", purpose: "login-2fa", subject: "user-1" };

test("a backend starts and redeems a second factor, once", async (t) => {
  const api = await startApi(t);
  const backend = new OtpBackend(api.url, { credentials, region });
  const { challengeId } = await backend.start(expected);
  await new OtpClient(api.url).verify(challengeId, await api.code());
  const stranger = new OtpBackend(api.url, { credentials: { ...credentials, secretAccessKey: "wrong" }, region });
  await assert.rejects(stranger.consume({ ...expected, challengeId }), { key: "auth.forbidden" });
  await assert.rejects(backend.consume({ ...expected, challengeId, phone: "+447400123456" }), { key: "auth.otp.consume.mismatch" });
  assert.equal((await backend.consume({ ...expected, challengeId })).phone, expected.phone);
  await assert.rejects(backend.consume({ ...expected, challengeId }), { key: "auth.otp.consume.already_consumed" });
});

test("a consume under the same key says that it is a repeat, and the challenge that it is consumed", async (t) => {
  const api = await startApi(t);
  const [backend, client] = [new OtpBackend(api.url, { credentials, region }), new OtpClient(api.url)];
  const signIn = { phone: expected.phone, purpose: Purpose.SignIn };
  const { challengeId } = await backend.start(signIn);
  await client.verify(challengeId, await api.code());
  const consume = () => backend.consume({ ...signIn, challengeId, idempotencyKey: "attempt-1" });
  assert.deepEqual([(await consume()).repeat, (await consume()).repeat], [undefined, true]);
  assert.equal((await client.challenge(challengeId)).consumed, true);
});

test("a consume with no key of the caller's is no repeat, even if its first reply is lost", async (t) => {
  const api = await startApi(t);
  const backend = new OtpBackend(api.url, { credentials, region });
  const { challengeId } = await backend.start(expected);
  await new OtpClient(api.url).verify(challengeId, await api.code());
  const [realFetch, repeats] = [fetch, []];
  t.mock.method(globalThis, "fetch", async (...request) => {
    const response = await realFetch(...request);
    if (repeats.push((await response.clone().json()).data.repeat) === 1) throw new TypeError("lost");
    return response;
  });
  const consumed = await backend.consume({ ...expected, challengeId });
  assert.deepEqual([repeats, consumed.phone, "repeat" in consumed], [[undefined, true], expected.phone, false]);
});

test("it signs for the region in an execute-api host, and for the caller's only without one", async (t) => {
  const fetch = t.mock.method(globalThis, "fetch", async () => Response.json({ success: true, data: {} }));
  for (const [host, signedFor] of [
    ["abc123.execute-api.eu-west-2.amazonaws.com", "eu-west-2"],
    ["abc123.execute-api.us-gov-west-1.amazonaws.com", "us-gov-west-1"],
    ["abc123.execute-api.cn-north-1.amazonaws.com.cn", "cn-north-1"],
    ["otp.execute-api.shop.example", "ap-south-1"],
  ]) {
    await new OtpBackend(`https://${host}/live`, { credentials, region: "ap-south-1" }).start(expected);
    assert.equal(fetch.mock.calls.at(-1).arguments[1].headers.authorization.split("/")[2], signedFor);
  }
});

test("it keeps the stage, retries under one key, and trusts only a whole reply", async (t) => {
  const seen = [];
  const url = await startSite(t, async (request, response) => {
    seen.push(`${request.url} ${(await request.toArray()).join("")}`);
    if (seen.length < 3) request.socket.destroy();
    else response.end('{"success":true}');
  });
  await assert.rejects(new OtpBackend(`${url}/live`, { credentials, region }).consume({}), { message: /names no phone/ });
  assert.deepEqual([seen.length, new Set(seen).size], [3, 1]);
  assert.match(seen[0], /^\/live\/api\/v1\/auth\/consume-challenge {"idempotencyKey":"[\w-]{36}"}$/);
});
