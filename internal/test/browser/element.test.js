import assert from "node:assert/strict";
import { test } from "node:test";
import { alerted, button, enterCode, requestCode, sees, submitPhone } from "./browser.js";
import { assertEvents, assertVerifies, hold, NO_COOLDOWN, open, posts, refuse, VERIFIED } from "./element-page.js";

test("the keyboard alone gets through, with the focus following", async (t) => {
  const { api, page } = await open(t);
  await page.keyboard.press("Tab");
  await page.keyboard.type("\nunited king\n07400123456");
  assert.equal(await page.locator("input:focus").inputValue(), "07400 123456");
  await page.keyboard.press("Enter");
  await sees(page, "+44 7400 123456");
  assert.equal(await page.locator("input:focus").getAttribute("autocomplete"), "one-time-code");
  await page.keyboard.type((await api.code()).replace(/.../, "$& "));
  await page.locator("p:focus", { hasText: VERIFIED }).waitFor();
  await assertEvents(page, ["verified"]);
});

test("an origin that the API does not allow gets nowhere", async (t) => {
  const { api, page } = await open(t, { origins: "https://app.example" });
  await submitPhone(page);
  await alerted(page, "couldn’t reach the server");
  assert.deepEqual(await api.texts(), []);
});

test("a bad number is explained, and marks the field", async (t) => {
  const { page } = await open(t);
  for (const [phone, message] of [
    ["+1 415 555 267", "too short"],
    ["+44 7400 123456 789", "looks wrong"],
    ["+44 7400 123456 789", "doesn’t look like a phone number"],
    ["+449012345678", "can’t text this number"],
  ]) {
    await submitPhone(page, phone);
    await alerted(page, message);
    assert.equal(await page.locator("input:focus").getAttribute("aria-invalid"), "true");
  }
});

test("calling-code gives a national number its country", async (t) => {
  const { api, page } = await open(t, { attributes: 'calling-code="44"' });
  await requestCode(page, "07400 123456");
  assert.equal((await api.texts())[0].phone, "+447400123456");
});

test("a wrong code costs an attempt, and a short one does not", async (t) => {
  const { api, page } = await open(t);
  await requestCode(page);
  await button(page, "Verify").click();
  assert.equal(await page.getByText("Attempts left").count(), 0);
  await enterCode(page, "123");
  await button(page, "Verify").click();
  await alerted(page, "Enter the 6 digits");
  await enterCode(page, await api.wrongCode());
  await alerted(page, "isn’t right");
  await sees(page, "Attempts left: 4");
  assert.equal(await page.locator("input:focus").inputValue(), "");
  await assertVerifies(page, api);
  await assertEvents(page, ["code.invalid", "auth.otp.verify.invalid", "verified"]);
});

test("exhaustion survives a reload, and a resend ends it", async (t) => {
  const { api, page } = await open(t, { settings: { ...NO_COOLDOWN, "auth.otp_max_attempts": 1 } });
  await requestCode(page);
  await enterCode(page, await api.wrongCode());
  await alerted(page, "Too many wrong codes");
  assert.equal(await page.locator("button:focus").textContent(), "Send a new code");
  await page.reload();
  await alerted(page, "Too many wrong codes");
  assert.ok(await page.getByLabel("6-digit code").isDisabled());
  await button(page, "Send a new code").click();
  await page.getByRole("status").getByText("We sent a new code").waitFor();
  await assertVerifies(page, api);
});

test("exhaustion with no resend left goes back to the number", async (t) => {
  const { api, page } = await open(t, { settings: { "auth.otp_max_resends": 0, "auth.otp_max_attempts": 1 } });
  await requestCode(page);
  await button(page, /new code/i).waitFor({ state: "hidden" });
  await enterCode(page, await api.wrongCode());
  await sees(page, "Text me a code");
  await alerted(page, "Too many wrong codes");
  assert.equal(await page.locator("input:focus").inputValue(), "+1 555 123 4567");
});

test("the countdown holds back a resend, and yields to the server's wait", async (t) => {
  const { page } = await open(t, { settings: { "auth.otp_resend_cooldown_seconds": 540 } });
  const resends = posts(page, "resend-otp");
  await page.clock.setFixedTime(Date.now());
  await requestCode(page);
  await button(page, "New code in 1:00").click({ force: true });
  await page.clock.setFixedTime((await page.evaluate(() => Date.now())) + 60_000);
  await button(page, "Send a new code").click();
  await alerted(page, /new code in \d minutes/);
  await button(page, /New code in [5-9]:\d\d/).waitFor();
  assert.equal(resends.length, 1);
});

test("a reload resumes the code, then the verified state, until the user starts again", async (t) => {
  const { api, page } = await open(t);
  await requestCode(page);
  await page.reload();
  await assertVerifies(page, api);
  await page.reload();
  await assertEvents(page, ["verified"]);
  await button(page, "Start again").click();
  await page.reload();
  await sees(page, "Text me a code");
  assert.equal((await api.texts()).length, 1);
});

test("a reload keeps the challenge when the server cannot be asked", async (t) => {
  const { api, page } = await open(t, { settings: { "throttle.challenge": "1/1h" } });
  await requestCode(page);
  await Promise.all([page.waitForResponse("**/challenge/*"), page.reload()]);
  await Promise.all([page.waitForResponse((response) => response.status() === 429), page.reload()]);
  await assertVerifies(page, api);
});

test("a challenge that is gone goes back to the number", async (t) => {
  const { api, page } = await open(t, { settings: NO_COOLDOWN });
  for (const discover of [
    () => api.reset().then(() => page.reload()),
    () => api.reset().then(() => enterCode(page, "123456")),
    () => api.reset().then(() => button(page, "Send a new code").click()),
    () => refuse(page, "verify-otp", "auth.otp.verify.expired").then(() => enterCode(page, "123456")),
  ]) {
    await requestCode(page);
    await sees(page, "Send a new code");
    await discover();
    await alerted(page, "has expired");
    assert.equal(await page.getByLabel("Phone number").inputValue(), "+1 555 123 4567");
  }
});

test("a lost reply to verify is recovered by asking", async (t) => {
  const { api, page } = await open(t);
  await requestCode(page);
  await refuse(page, "verify-otp", "network", { landed: true });
  await assertVerifies(page, api);
});

test("a lost reply to verify is recovered by a retry", async (t) => {
  const { api, page } = await open(t);
  await page.route("**/challenge/*", (call) => call.abort());
  await requestCode(page);
  await refuse(page, "verify-otp", "network", { landed: true });
  await enterCode(page, await api.code());
  await alerted(page, "couldn’t reach the server");
  await button(page, "Verify").click();
  await assertEvents(page, ["network", "verified"]);
});

test("a retry that is refused while the first try is being judged, or after the expiry, ends verified", async (t) => {
  for (const [refusal, statuses] of [
    ["auth.otp.verify.attempts_exhausted", ["exhausted", "exhausted"]],
    ["network", ["exhausted"]],
    ["auth.otp.verify.expired", []],
  ]) {
    await t.test(refusal, async (t) => {
      const { api, page } = await open(t, { settings: NO_COOLDOWN });
      await requestCode(page);
      await page.route("**/challenge/*", async (call) => {
        const response = await call.fetch();
        const json = await response.json();
        if (statuses.length) Object.assign(json.data, { status: statuses.shift(), attemptsRemaining: 0 });
        return call.fulfill({ response, json });
      });
      await refuse(page, "verify-otp", refusal, { landed: true });
      await assertVerifies(page, api);
    });
  }
});

test("a resend that fails after its text went says so, and its code works", async (t) => {
  const { api, page } = await open(t, { settings: NO_COOLDOWN });
  await requestCode(page);
  await refuse(page, "resend-otp", "service.unavailable", { landed: true });
  await button(page, "Send a new code").click();
  await alerted(page, "If one arrives, use it");
  await assertVerifies(page, api);
});

test("a second submit while one is in flight sends nothing", async (t) => {
  const { api, page } = await open(t);
  await page.evaluate(() => {
    window.asked = 0;
    window.otp.getToken = () => void window.asked++;
  });
  const release = await hold(page, "send-otp");
  await submitPhone(page);
  await button(page, "Sending…").click({ force: true });
  release();
  await sees(page, "We sent a text");
  assert.equal(await page.evaluate(() => window.asked), 1);
  assert.equal((await api.texts()).length, 1);
});

test("“Wrong number?” drops a reply that comes after it", async (t) => {
  const { api, page } = await open(t);
  await requestCode(page);
  const release = await hold(page, "verify-otp");
  await Promise.all([page.waitForRequest("**/verify-otp"), enterCode(page, await api.code())]);
  await button(page, "Wrong number?").click();
  assert.equal(await page.locator("input:focus").inputValue(), "+1 555 123 4567");
  await Promise.all([page.waitForEvent("requestfinished", (request) => request.url().endsWith("verify-otp")), release()]);
  await requestCode(page, "+447400123456");
  await assertEvents(page, []);
});

test("“Wrong number?” drops a late description of the old challenge", async (t) => {
  const { api, page } = await open(t);
  const release = await hold(page, "challenge/*");
  await requestCode(page);
  await page.reload();
  await button(page, "Wrong number?").click();
  await Promise.all([page.waitForEvent("requestfinished", (request) => request.url().includes("/challenge/")), release()]);
  await requestCode(page, "+447400123456");
  assert.equal((await api.texts())[0].phone, "+447400123456");
});

test("verify does not wait for a slow look at the challenge", async (t) => {
  const { api, page } = await open(t);
  await hold(page, "challenge/*");
  await requestCode(page);
  await page.reload();
  await assertVerifies(page, api);
});

test("a fixed phone cannot be edited, and another does not inherit its challenge", async (t) => {
  const { page } = await open(t, { attributes: 'purpose="login-2fa" phone="+15551234567"' });
  assert.equal(await page.getByLabel("Phone number").isEditable(), false);
  await button(page, "Text me a code").click();
  await sees(page, "Start again");
  await page.evaluate(() => window.otp.setAttribute("phone", "+447400123456"));
  assert.equal(await page.getByLabel("Phone number").inputValue(), "+447400123456");
});

test("hooks set before the module loads give the bearer and captcha tokens", async (t) => {
  const { api, page } = await open(t, {
    attributes: 'purpose="2fa-setup"',
    script: 'otp.getToken = async () => window.token; otp.getCaptchaToken = ({ required }) => required ? "solved" : undefined;',
  });
  await submitPhone(page);
  await alerted(page, "Sign in again");
  await page.evaluate((reply) => Object.assign(window, reply), await (await fetch(`${api.url}/dev/token`)).json());
  await refuse(page, "send-otp", "auth.otp.send.captcha_required");
  const [response] = await Promise.all([page.waitForResponse((r) => r.ok() && r.url().endsWith("send-otp")), requestCode(page)]);
  assert.equal(response.request().postDataJSON().captchaToken, "solved");
});

test("messages can be replaced, stay text, and the page's language reaches the wait and the SMS", async (t) => {
  const { api, page } = await open(t, {
    settings: { "throttle.send": "1/10m" },
    attributes: 'lang="sv"',
    script: 'otp.messages = { "code.wrong_number": "<b>Falsche Nummer?</b>" };',
  });
  await requestCode(page);
  assert.match((await api.texts())[0].message, /verifieringskod/i);
  await button(page, "<b>Falsche Nummer?</b>").click();
  await submitPhone(page, "+447400123456");
  await alerted(page, /Try again in \d+ minutes/);
  const translate = () => page.evaluate(() => (window.otp.messages = { "throttle.limit_exceeded": "Igen {wait}." }));
  await translate();
  await alerted(page, /^Igen om \d+ minuter\.$/);
  await page.evaluate(() => (window.otp.lang = "sv_SE"));
  await translate();
  await alerted(page, /^Igen in \d+ minutes\.$/);
});

test("an unknown error key gets the general message", async (t) => {
  const { page } = await open(t);
  await refuse(page, "send-otp", "auth.from_the_future");
  await submitPhone(page);
  await alerted(page, "Something went wrong");
  await assertEvents(page, ["auth.from_the_future"]);
});

test("WebOTP fills the code in, and its request ends when the element is removed", async (t) => {
  const { api, page } = await open(t, {
    script: `OTPCredential = class {}; requests = [];
      navigator.credentials.get = (options) => new Promise((resolve) => requests.push({ ...options, resolve }));`,
  });
  await requestCode(page);
  await page.evaluate(() => document.body.append(window.otp));
  const requests = await page.evaluate(() => window.requests.map(({ otp, signal }) => [otp.transport, signal.aborted]));
  assert.deepEqual(requests, [[["sms"], true], [["sms"], false]]);
  await page.evaluate((code) => window.requests[1].resolve({ code }), await api.code());
  await assertEvents(page, ["verified"]);
});

test("blocked storage does not stop the flow", async (t) => {
  const { api, page } = await open(t, { script: 'Object.defineProperty(window, "sessionStorage", { get() { throw new Error("blocked"); } });' });
  await requestCode(page);
  await assertVerifies(page, api);
});

test("CSS variables theme it", async (t) => {
  const { page } = await open(t, { attributes: 'style="--otp-accent: rgb(1, 2, 3); --otp-radius: 7px"' });
  const style = await button(page, "Text me a code").evaluate((element) => {
    const { backgroundColor, borderRadius } = getComputedStyle(element);
    return [backgroundColor, borderRadius];
  });
  assert.deepEqual(style, ["rgb(1, 2, 3)", "7px"]);
});

test("a backend's challenge that has gone leads back to the app, and never to a send", async (t) => {
  const attributes = 'challenge-id="00000000-0000-4000-8000-000000000000"';
  const { page } = await open(t, { attributes, script: 'addEventListener("otp-restart", () => events.push("restart"));' });
  await alerted(page, "expired");
  assert.equal(await page.getByRole("textbox").count(), 0);
  await button(page, "Start again").click();
  await assertEvents(page, ["restart"]);
});

test("an American needs no attribute, and the happy path is two requests with no preflight", async (t) => {
  const { api, page } = await open(t);
  await page.clock.pauseAt(Date.now() + 1000);
  const requests = [];
  page.on("request", (request) => request.url().startsWith(api.url) && requests.push(request.headers()["content-type"]));
  assert.equal(await page.getByLabel("Phone number").getAttribute("placeholder"), "(201) 555-0123");
  await requestCode(page, "(415) 555-2671");
  await enterCode(page, (await api.texts())[0].message);
  await page.getByRole("paragraph").filter({ hasText: VERIFIED }).getByText("+1 415 555 2671").waitFor();
  assert.deepEqual(requests, ["text/plain;charset=UTF-8", "text/plain;charset=UTF-8"]);
});

test("the country comes from the attributes or the browser, within countries", async (t) => {
  for (const [attributes, locale, country] of [["", "pt-BR", "Brazil"], ['country="in"', "en-US", "India"], ['calling-code="1"', "fr-CA", "Canada"]]) {
    await button((await open(t, { attributes, locale })).page, `Country: ${country}`).waitFor();
  }
  const { api, page } = await open(t, { attributes: 'countries="FR, DE"' });
  await submitPhone(page);
  await alerted(page, "can’t text this number");
  await button(page, "Country: France").click();
  assert.equal(await page.getByRole("option").count(), 2);
  await page.getByRole("option", { name: "Germany" }).click();
  await submitPhone(page, "14155552671");
  await alerted(page, "which country");
  assert.deepEqual(await api.texts(), []);
});

test("a lost reply, a reload during the send and “Wrong number?” all end in one text", async (t) => {
  const { api, page } = await open(t);
  await refuse(page, "send-otp", "network", { landed: true });
  await submitPhone(page);
  await alerted(page, "couldn’t reach the server");
  await page.route("**/send-otp", () => {}, { times: 1 });
  await Promise.all([page.waitForRequest("**/send-otp"), submitPhone(page)]);
  await page.reload();
  await button(page, "Wrong number?").click();
  await submitPhone(page, "(555) 123-4567");
  await sees(page, "We already sent a text");
  await assertVerifies(page, api);
  assert.equal((await api.texts()).length, 1);
});

test("expiry shows when it happens, and the same number then gets a new code", async (t) => {
  const { api, page } = await open(t);
  await requestCode(page);
  await fetch(`${api.url}/dev/clock`, { method: "POST", body: '{"advanceSeconds":601}' });
  await page.clock.fastForward(601_000);
  await alerted(page, "has expired");
  await requestCode(page);
  await assertVerifies(page, api);
});

test("in a form it blocks until verified, carries the id, and follows a reset", async (t) => {
  const { api, page } = await open(t, { before: '<form id="f"></form>', attributes: 'form="f" name="x" required' });
  const form = () => page.evaluate(() => [window.f.checkValidity(), new FormData(window.f).get("x")?.length]);
  await requestCode(page);
  assert.deepEqual(await form(), [false, undefined]);
  await assertVerifies(page, api);
  assert.deepEqual(await form(), [true, 36]);
  await page.evaluate(() => window.f.reset());
  assert.deepEqual([await form(), await page.getByLabel("Phone number").inputValue()], [[false, undefined], ""]);
});

test("the developer hears of a wrong purpose, and of a missing api or getToken", async (t) => {
  const { page } = await open(t);
  for (const [change, advice] of [
    [() => window.otp.setAttribute("purpose", "login"), 'purpose "login"'],
    [() => window.otp.setAttribute("purpose", "2fa-setup"), "getToken"],
    [() => window.otp.removeAttribute("api"), "no api attribute"],
  ]) {
    const heard = page.waitForEvent("console", (line) => line.type() === "error" && line.text().includes(advice));
    await page.evaluate(change);
    await submitPhone(page);
    await Promise.all([heard, alerted(page, /./)]);
  }
});

test("a translation is fetched only when needed, and English keeps its direction without one", async (t) => {
  const { page } = await open(t, { before: '<html dir="rtl" lang="ps">' });
  const direction = (control) => control.evaluate((element) => getComputedStyle(element).direction);
  assert.equal(await direction(button(page, "Text me a code")), "ltr");
  await Promise.all([page.waitForRequest("**/locales/ar.js"), page.evaluate(() => (window.otp.lang = "ar-EG"))]);
  assert.deepEqual([await direction(button(page, "أرسل لي رمزًا")), await direction(page.getByLabel("رقم الهاتف"))], ["rtl", "ltr"]);
});
