// The client runs here without a DOM, as it does under server-side rendering.
import assert from "node:assert/strict";
import { test } from "node:test";
import { OtpClient } from "../phone-otp.js";
import { startApi, startSite } from "./stack.js";

const purpose = "verify-phone-fan";
const settings = {
  "throttle.send": "100/1m",
  "auth.otp_per_phone_max_per_hour": 100,
  "auth.otp_per_phone_max_per_day": 100,
  "auth.otp_resend_cooldown_seconds": 0,
  "guard.mode": "off",
};

/** A server that gives the replies in turn, and keeps the requests' bodies. */
async function scripted(t, ...replies) {
  const bodies = [];
  const url = await startSite(t, async (request, response) => {
    bodies.push(JSON.parse((await request.toArray()).join("")));
    const [status, body] = replies.shift() ?? [200, { success: true, data: {} }];
    response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  return { url, bodies };
}

test("phones are read as people type and paste them", async (t) => {
  const api = await startApi(t, { settings });
  for (const [typed, texted, callingCode] of [
    ["+44 (0)7400 123456", "+447400123456"],
    ["+1 (201) 555-0123", "+12015550123"],
    ["00447400123456", "+447400123456"],
    ["\u202a+44\u00a07400\u2011123456\u202c\n", "+447400123456"],
    ["+٤٤ ٧٤٠٠ ١٢٣٤٥٦", "+447400123456"],
    ["＋８１（９０）１２３４ー５６７８", "+819012345678"],
    ["+1.201.555.0123", "+12015550123"],
    ["+225 01 23 45 67 89", "+2250123456789"],
    ["07400 123456", "+447400123456", "44"],
    ["1 (201) 555-0123", "+12015550123", "+1"],
    ["+1 201 555 0123", "+12015550123", "44"],
  ]) {
    await new OtpClient(api.url, { callingCode }).send({ phone: typed, purpose });
    assert.equal((await api.texts())[0].phone, texted, typed);
  }
});

test("codes are read with separators, and in every script's digits", async (t) => {
  const { url, bodies } = await scripted(t);
  const scripts = Intl.supportedValuesOf("numberingSystem")
    .map((numberingSystem) => new Intl.NumberFormat("en", { numberingSystem, useGrouping: false, minimumIntegerDigits: 6 }))
    .map((format) => format.format(12349))
    .filter((code) => /^\p{Nd}+$/u.test(code));
  assert.ok(scripts.length > 50);
  for (const typed of ["012 349", "012-349", " 012349\n", "\u200f012349", ...scripts]) {
    await new OtpClient(url).verify("id", typed);
    assert.equal(bodies.pop().code, "012349", typed);
  }
});

test("input that cannot be right costs no request", async (t) => {
  const { url, bodies } = await scripted(t);
  const client = new OtpClient(url);
  await assert.rejects(client.send({ phone: "07400 123456", purpose }), { key: "phone.no_country" });
  for (const phone of ["", "+1800FLOWERS", "+1 201 555 0123 ext. 4", "+0447400123456", "+4412", "+1234567890123456"]) {
    await assert.rejects(client.send({ phone, purpose }), { key: "phone.invalid" }, phone);
  }
  for (const code of ["", "12345", "1234567", "12345a"]) {
    await assert.rejects(client.verify("id", code), { key: "code.invalid" }, code);
  }
  assert.deepEqual(bodies, []);
});

test("the four routes give their data, and a refusal gives its particulars", async (t) => {
  const api = await startApi(t, { settings });
  const client = new OtpClient(`${api.url}/`);
  const { challengeId } = await client.send({ phone: "+15551234567", purpose });
  assert.equal((await client.resend(challengeId)).resendCount, 1);
  await assert.rejects(client.verify(challengeId, await api.wrongCode()), {
    key: "auth.otp.verify.invalid",
    status: 401,
    vars: { attemptsRemaining: 4 },
    correlationId: /^[\da-f-]{36}$/,
    uncertain: false,
  });
  await client.verify(challengeId, await api.code());
  assert.equal((await client.challenge(challengeId)).status, "verified");
});

test("a reply that is not the API's is never a success", async (t) => {
  const { url } = await scripted(t, [200, "<html>Sign in to this Wi-Fi"], [200, {}], [502, null]);
  for (const key of ["network", "service.internal", "service.internal"]) {
    await assert.rejects(new OtpClient(url).verify("id", "123456"), { key, uncertain: true });
  }
});

test("the captcha hook", async (t) => {
  const key = "auth.otp.send.captcha_required";
  const demand = [403, { success: false, error: { i18nKey: key } }];
  const blocked = [429, { success: false, error: { i18nKey: "auth.otp.send.blocked" } }];
  const onDemand = ({ required }) => (required ? "solved" : undefined);
  for (const [name, getCaptchaToken, replies, tokens, outcome] of [
    ["is retried with", onDemand, [demand], [undefined, "solved"], "sent"],
    ["is retried with only once", onDemand, [demand, demand], [undefined, "solved"], key],
    ["is not retried with after another refusal", onDemand, [blocked], [undefined], "auth.otp.send.blocked"],
    ["can answer before it is demanded", () => "solved", [], ["solved"], "sent"],
    ["can be absent", undefined, [demand], [undefined], key],
    ["can fail", () => Promise.reject(new Error("closed")), [], [], key],
  ]) {
    await t.test(name, async (t) => {
      for (const call of [(client) => client.send({ phone: "+15551234567", purpose }), (client) => client.resend("id")]) {
        const { url, bodies } = await scripted(t, ...replies);
        assert.equal(await call(new OtpClient(url, { getCaptchaToken })).then(() => "sent", (error) => error.key), outcome);
        assert.deepEqual(bodies.map((body) => body.captchaToken), tokens);
      }
    });
  }
});
