// What the element says of texts, numbers and verifications is so.
import assert from "node:assert/strict";
import { test } from "node:test";
import { alerted, button, enterCode, requestCode, sees, submitPhone } from "./browser.js";
import { assertEvents, assertVerifies, NO_COOLDOWN, open, passTime, posts, RECORD_TEXT, refuse, returnToTab, VERIFIED } from "./element-page.js";

const AGAIN = "Verify your number again";
const value = (page) => page.evaluate(() => window.otp.value);
const consume = async ({ api, page }) => assert.ok((await api.dev("consume", { challengeId: await value(page), purpose: "verify-phone-fan" })).success);
const everShown = (page, text) => page.evaluate((text) => window.shown.some((version) => version.includes(text)), text);

async function openVerified(t, options) {
  const opened = await open(t, { script: RECORD_TEXT, ...options });
  await requestCode(opened.page);
  await assertVerifies(opened.page, opened.api);
  return opened;
}

async function sameNumberAgain(page) {
  await button(page, "Wrong number?").click();
  await page.evaluate(() => (window.shown = []));
  await submitPhone(page);
}

test("the same number within the cooldown is told of the earlier text, and when the next can go", async (t) => {
  const { api, page } = await open(t, { script: RECORD_TEXT });
  await requestCode(page);
  await sameNumberAgain(page);
  await sees(page, "We already sent a text");
  await button(page, /New code in 0:\d\d/).waitFor();
  assert.deepEqual([await everShown(page, "We sent"), (await api.texts()).length], [false, 1]);
  await assertVerifies(page, api);
  await assertEvents(page, ["verified"]);
});

test("the same number gets a new text whenever it may", async (t) => {
  for (const [name, settings, meanwhile] of [
    ["after the cooldown", {}, (opened) => passTime(opened, 31)],
    ["after too many wrong codes", { ...NO_COOLDOWN, "auth.otp_max_attempts": 1 }, async ({ api, page }) => {
      await enterCode(page, await api.wrongCode());
      await alerted(page, "Too many wrong codes");
    }],
    ["after an expiry that the page has not seen", {}, ({ api }) => api.dev("clock", { advanceSeconds: 601 })],
  ]) {
    await t.test(name, async (t) => {
      const { api, page } = await open(t, { settings, script: RECORD_TEXT });
      await requestCode(page);
      await meanwhile({ api, page });
      await sameNumberAgain(page);
      await sees(page, "We sent a text");
      assert.equal((await api.texts()).length, 2);
      await assertVerifies(page, api);
      assert.equal(await everShown(page, "expired"), false);
    });
  }
  await t.test("after a text that did not arrive", async (t) => {
    const { api, page } = await open(t);
    await api.dev("fate", { fate: "drop" });
    await requestCode(page);
    await page.clock.fastForward(4000);
    await alerted(page, "didn’t reach your phone");
    await api.dev("fate", { fate: "deliver" });
    await sameNumberAgain(page);
    await sees(page, "We sent a new code");
    await assertVerifies(page, api);
  });
  await t.test("after a lost reply, and then an expiry", async (t) => {
    const { api, page } = await open(t);
    await refuse(page, "send-otp", "network", { landed: true });
    await submitPhone(page);
    await alerted(page, "couldn’t reach the server");
    await api.dev("clock", { advanceSeconds: 601 });
    await requestCode(page);
    assert.equal((await api.texts()).length, 2);
  });
});

test("a consumed challenge is not shown as verified again, and the number is kept", async (t) => {
  for (const [name, comeBack] of [
    ["after a reload", (page) => page.reload()],
    ["after Back", async (page) => {
      // The app serves the element at every path, and another one would take the notice for itself.
      await page.route("**/welcome", (call) => call.fulfill({ contentType: "text/html", body: "Welcome" }));
      await page.goto(`${page.url()}welcome`);
      await page.goBack();
    }],
    ["on a return to the tab", returnToTab],
    ["when a router shows the page again", async (page) => {
      for (const hidden of [true, false]) {
        await page.evaluate((hidden) => new Promise((resolve) => {
          new ResizeObserver(resolve).observe(Object.assign(window.otp, { hidden }));
        }), hidden);
      }
    }],
  ]) {
    await t.test(name, async (t) => {
      const { api, page } = await openVerified(t);
      await consume({ api, page });
      await page.evaluate(() => Object.assign(window, { shown: [], events: [] }));
      await comeBack(page);
      await sees(page, AGAIN);
      assert.deepEqual([await value(page), await page.getByLabel("Phone number").inputValue()], ["", "+1 555 123 4567"]);
      if (name === "after a reload") assert.equal(await everShown(page, VERIFIED), false);
      await assertEvents(page, []);
      await requestCode(page);
      await assertVerifies(page, api);
    });
  }
});

test("a page that consumes at once keeps its tick, and a return to an unconsumed one fires no second event", async (t) => {
  const { api, page } = await openVerified(t);
  await Promise.all([page.waitForResponse("**/challenge/*"), returnToTab(page)]);
  await sees(page, VERIFIED);
  await assertEvents(page, ["verified"]);

  await button(page, "Start again").click();
  await requestCode(page);
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 1000));
  await assertVerifies(page, api);
  await consume({ api, page });
  await page.clock.runFor(2000);
  await page.waitForFunction(() => Object.values(sessionStorage).some((item) => item.includes("consumeBy")) || !window.otp.value);
  await sees(page, VERIFIED);
});

test("a verification ends with its consume window", async (t) => {
  for (const minutes of [1, 10, 30]) {
    await t.test(`of ${minutes} minutes`, async (t) => {
      const { api, page } = await openVerified(t, { settings: { "auth.otp_consume_window_minutes": minutes } });
      await passTime({ api, page }, minutes * 60 - 25);
      await page.waitForFunction(() => Object.values(sessionStorage).some((item) => item.includes("consumeBy")));
      await sees(page, VERIFIED);
      await passTime({ api, page }, 26);
      await sees(page, AGAIN);
      assert.equal(await value(page), "");
    });
  }
});

test("a verification whose window the server never told is not claimed for long", async (t) => {
  const { api, page } = await open(t, { settings: { "auth.otp_consume_window_minutes": 1 } });
  await page.route("**/challenge/*", (call) => call.abort());
  await requestCode(page);
  await assertVerifies(page, api);
  await passTime({ api, page }, 61);
  await alerted(page, "couldn’t reach the server");
  assert.equal(await page.getByText(VERIFIED).count(), 0);
});

test("a wrong device clock neither ends a verification early nor prolongs it", async (t) => {
  for (const [minutes, hoursFast] of [[10, 1], [10, -1], [1, 1]]) {
    await t.test(`${hoursFast} hours fast, with a window of ${minutes} minutes`, async (t) => {
      const { api, page } = await open(t, { settings: { "auth.otp_consume_window_minutes": minutes } });
      await page.clock.setSystemTime(Date.now() + hoursFast * 3_600_000);
      await requestCode(page);
      await assertVerifies(page, api);
      await page.reload();
      await sees(page, VERIFIED);
      await passTime({ api, page }, 601);
      await sees(page, AGAIN);
    });
  }
});

test("a verification that cannot be confirmed is not claimed, nor thrown away", async (t) => {
  const { page } = await openVerified(t);
  await refuse(page, "challenge/*", "network");
  await page.reload();
  await alerted(page, "couldn’t reach the server");
  assert.deepEqual([await everShown(page, VERIFIED), (await value(page)).length], [false, 36]);
  await assertEvents(page, []);
  await button(page, "Try again").click();
  await assertEvents(page, ["verified"]);
});

test("a code that another tab has used, for a challenge since consumed, verifies nothing", async (t) => {
  const { api, page } = await open(t, { script: RECORD_TEXT });
  const [sent] = await Promise.all([page.waitForResponse("**/send-otp"), requestCode(page)]);
  const { challengeId } = (await sent.json()).data;
  await fetch(`${api.url}/api/v1/auth/verify-otp`, { method: "POST", body: JSON.stringify({ challengeId, code: await api.code() }) });
  await api.dev("consume", { challengeId, purpose: "verify-phone-fan" });
  await enterCode(page, await api.code());
  await sees(page, AGAIN);
  assert.equal(await everShown(page, VERIFIED), false);
});

test("numbers from another country name the picker's, and use up no sends", async (t) => {
  const { page } = await open(t);
  const sends = posts(page, "send-otp");
  for (const phone of ["07400 123456", "7400 123457", "07911 123456"]) {
    await submitPhone(page, phone);
    await alerted(page, /looks wrong.* Selected country: United States\.$/);
  }
  await submitPhone(page, "612 34 56 78");
  await alerted(page, /too short.* Selected country: United States\.$/);
  assert.equal(sends.length, 0);
  await submitPhone(page, "07911 123456");
  await alerted(page, /doesn’t look like a phone number.* Selected country: United States\.$/);
  await requestCode(page, "+44 7400 123456");
  assert.equal(sends.length, 2);
});

test("after a resend it points to the newest text, and after the last it says that no more will come", async (t) => {
  const { api, page } = await open(t, { settings: { ...NO_COOLDOWN, "auth.otp_max_resends": 1 } });
  await requestCode(page);
  await button(page, "Send a new code").click();
  await sees(page, "We can’t send any more codes");
  await enterCode(page, await api.wrongCode());
  await alerted(page, /isn’t right.* Use the code in the newest text\.$/);
  await button(page, "Start again").click();
  await requestCode(page);
  assert.equal((await api.texts()).length, 3);
});

test("offline, the console does not blame CORS", async (t) => {
  const { page } = await open(t);
  const advice = [];
  page.on("console", (line) => line.text().startsWith("<phone-otp>") && advice.push(line.text()));
  await page.context().setOffline(true);
  await submitPhone(page);
  await alerted(page, "Check your connection");
  await page.context().setOffline(false);
  await requestCode(page);
  assert.deepEqual(advice, []);
});
