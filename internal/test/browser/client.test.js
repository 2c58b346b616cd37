// The client runs here without a DOM, as it does under server-side rendering.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { messages, OtpClient } from "../../../sdk/js/src/index.js";
import { tags } from "../../../sdk/js/src/locales/index.js";
import { groupPhone, looksWrong, regionById, regions } from "../../../sdk/js/src/phones.js";
import { inRepo, startApi, startSite } from "./stack.js";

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
    ["91 81234 56789", "+918123456789", "91"],
    ["91609 12345", "+919160912345", "91"],
    ["11 8123-4567", "+5511981234567", "55"],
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
  for (const typed of ["012 349", "012349.", "Acme 24: 012349 is your code for 10 min.\nFA+123456Su\n@a1.example #012349", "012-349", " 012349\n", "\u200f012349", ...scripts]) {
    await new OtpClient(url).verify("id", typed);
    assert.equal(bodies.pop().code, "012349", typed);
  }
});

test("input that cannot be right costs no request", async (t) => {
  const { url, bodies } = await scripted(t);
  const client = new OtpClient(url);
  await assert.rejects(client.send({ phone: "07400 123456", purpose }), { key: "phone.no_country" });
  for (const phone of ["", "+1800FLOWERS", "+1 201 555 0123 ext. 4", "+0447400123456", "+1234567890123456"]) {
    await assert.rejects(client.send({ phone, purpose }), { key: "phone.invalid" }, phone);
  }
  for (const [phone, region] of [["+4412"], ["+1 415 555 267"], ["1 415 555 267", "US"], ["07400 12345", "GB"]]) {
    await assert.rejects(client.send({ phone, purpose, region }), { key: "phone.too_short" }, phone);
  }
  for (const code of ["", "12345", "1234567", "12345a", "111111 or 222222"]) {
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

test("every country's example is grouped as it is written, and reaches that calling code", async (t) => {
  const api = await startApi(t, { settings: { ...settings, "throttle.send": "1000/1m" } });
  for (const region of regions) {
    assert.equal(groupPhone(region.national.replace(/\D/g, ""), region), region.national);
    const sent = await new OtpClient(api.url).send({ phone: region.national, region: region.id, purpose }).catch((error) => error);
    // The Gambia's example has the old seven digits, and the API gives a number's new form.
    const expected = `+${region.callingCode}${region.id === "GM" ? "83" : ""}${region.international.replace(/\D/g, "")}`;
    // A few are also another country's number without its plus, and get a question. The API takes none under 8 digits.
    if (!/ambiguous/.test(sent.details) && expected.length > 8) assert.equal(sent.phone, expected, region.id);
  }
});

test("no mobile looks wrong at home, at any length that the server's plans allow", () => {
  const plans = readFileSync(inRepo("internal/phone/table.go"), "utf8");
  for (const region of regions) {
    // A plan's last list of lengths before its example and line types is that of its mobiles.
    const lengths = plans.match(new RegExp(`^\\t{.${region.id}.,.*?\\[\\]int{([\\d, ]+)}, .\\d*., \\[\\]lineType`, "m"))[1].split(",").map(Number);
    const longest = region.international.replace(/\D/g, "").padEnd(Math.max(...lengths), "0");
    for (const typed of [region.national, longest, `+${region.callingCode}${longest}`, `00${region.callingCode}${longest}`, region.callingCode + longest]) {
      assert.equal(looksWrong(typed, region), false, `${region.id} ${typed}`);
    }
  }
});

test("a number from another country looks wrong, and another way to write one's own does not", () => {
  for (const [id, typed, wrong] of [
    ["US", "07400 123456", true], ["US", "7400 123456", true], ["US", "0412 345 678", true], ["FR", "07400 123456", true], ["GB", "01512 3456789", true],
    ["US", "1 (415) 555-2671", false], ["US", "555 123 4567", false], ["US", "011 44 7400 123456", false], ["US", "+44 (0)7400 123456", false],
    ["RU", "7 912 345-67-89", false], ["IN", "91 81234 56789", false], ["MX", "+52 1 222 123 4567", false], ["AR", "011 15 2345-6789", false],
    ["BR", "011 96123-4567", false], ["CO", "0321 1234567", false],
  ]) {
    assert.equal(looksWrong(typed, regionById(id)), wrong, `${id} ${typed}`);
  }
});

test("every translation has the same keys, and the placeholders of the English", async () => {
  const all = await Promise.all(tags.map(async (tag) => (await import(`../../../sdk/js/src/locales/${tag}.js`)).default));
  for (const words of all) {
    assert.deepEqual(Object.keys(words), Object.keys(all[0]));
    for (const [key, text] of Object.entries(words)) assert.deepEqual(text.match(/\{\w+\}/g), messages[key].match(/\{\w+\}/g), text);
  }
});
