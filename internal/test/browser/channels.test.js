// The element with WhatsApp and calls.
import assert from "node:assert/strict";
import { test } from "node:test";
import { messages } from "../../../sdk/js/src/index.js";
import german from "../../../sdk/js/src/locales/de.js";
import { alerted, button, enterCode, requestCode, sees, submitPhone } from "./browser.js";
import { ALL_CHANNELS, assertEvents, assertVerifies, fateByChannel, NO_COOLDOWN, open, passTime, posts, refuse } from "./element-page.js";

const PHONE = "+1 555 123 4567";

/** `asked` gives the channel of each send and resend so far. */
async function openWith(t, { channel, fates = {}, settings, ...rest } = {}) {
  const opened = await open(t, { settings: { ...ALL_CHANNELS, ...settings }, attributes: channel && `channel="${channel}"`, ...rest });
  await fateByChannel(opened, fates);
  const requests = posts(opened.page, "send-otp");
  return { ...opened, asked: () => requests.map((request) => request.postDataJSON().channel) };
}

async function submit(page, label = "Send me a code") {
  await page.getByLabel("Phone number").fill(PHONE);
  await button(page, label).click();
}

const offers = (page) => page.locator("[part~=channel]").allTextContents();
const arrived = async (api) => (await api.texts()).map(({ channel }) => channel).reverse();

test("the other channels are offered after the cooldown, and the words follow the one that is used", async (t) => {
  const opened = await openWith(t);
  const { api, page, asked } = opened;
  await requestCode(page);
  assert.deepEqual(await offers(page), ["Send it by WhatsApp", "Call me"]);
  assert.ok(await button(page, "Call me").isDisabled());
  await button(page, "Call me").click({ force: true });
  await passTime(opened, 31);
  await button(page, "Send it by WhatsApp").click();
  await sees(page, "We sent a new code by WhatsApp. Use the newest code.");
  await page.reload();
  await sees(page, "We sent a WhatsApp message to");
  assert.deepEqual(await offers(page), ["Text me instead", "Call me"]);
  await passTime(opened, 31);
  await button(page, "Call me").click();
  await sees(page, "We placed a call to");
  await enterCode(page, await api.wrongCode());
  await alerted(page, "That code isn’t right. Check it and try again. Use the newest code.");
  await passTime(opened, 31);
  await button(page, "Call me again").click();
  await sees(page, "We’re calling you with a new code.");
  assert.deepEqual([await offers(page), asked()], [[], [undefined, "whatsapp", "call", "call"]]);
  await assertVerifies(page, api);
});

test("with SMS alone nothing is offered, and another channel is refused with a way on", async (t) => {
  const { api, page } = await openWith(t, { channel: "call", settings: { "channels.offered": ["sms"] } });
  await submit(page, "Call me with a code");
  await alerted(page, "We can’t send a code to this number that way. You can also choose another way below.");
  await button(page, "Text me instead").click();
  await sees(page, "We sent a text to");
  assert.deepEqual(await offers(page), []);
  await assertVerifies(page, api);
});

test("a refused text can go by WhatsApp as the same send", async (t) => {
  const { api, page } = await openWith(t, { fates: { sms: "refuse" }, settings: { "throttle.send": "1/10m" } });
  await submitPhone(page);
  await alerted(page, "We couldn’t send the text.");
  await button(page, "Send it by WhatsApp").click();
  await sees(page, "We sent a WhatsApp message to");
  await assertVerifies(page, api);
  assert.deepEqual(await offers(page), []);
});

test("the wait after a block holds only for that channel", async (t) => {
  const { api, page } = await openWith(t, { settings: { ...NO_COOLDOWN, "sms.daily_budget": 1 } });
  await requestCode(page);
  await button(page, "Send a new code").click();
  await alerted(page, "We can’t send a code right now.");
  await button(page, /New code in (10:00|9:\d\d)/).waitFor();
  assert.ok(await button(page, "Send it by WhatsApp").isEnabled());
  await button(page, "Send it by WhatsApp").click();
  await sees(page, "a new code by WhatsApp");
  await assertVerifies(page, api);
});

test("after a lost reply it names the channel that went, and not the one that it asked for", async (t) => {
  const { api, page } = await openWith(t, { channel: "whatsapp" });
  await refuse(page, "send-otp", "network", { landed: true });
  await submit(page);
  await alerted(page, "couldn’t reach the server");
  await page.evaluate(() => (window.otp.channel = "call"));
  await button(page, "Call me with a code").click();
  await sees(page, "We sent a WhatsApp message to");
  assert.deepEqual(await arrived(api), ["whatsapp"]);
});

test("the same number again goes by the channel that the button names", async (t) => {
  const { api, page } = await openWith(t, { settings: NO_COOLDOWN });
  await requestCode(page);
  await button(page, "Call me").click();
  await sees(page, "We placed a call");
  await button(page, "Wrong number?").click();
  await requestCode(page);
  assert.deepEqual(await arrived(api), ["sms", "call", "sms"]);
});

test("auto tells of WhatsApp first, and after a refusal gets a text as the same send", async (t) => {
  const { api, page, asked } = await openWith(t, { channel: "auto", fates: { whatsapp: "refuse" }, settings: { "throttle.send": "1/10m" } });
  await sees(page, "Your code may come by WhatsApp or by text.");
  await submit(page);
  await sees(page, "We sent a text to");
  await page.getByRole("status").filter({ hasText: "WhatsApp didn’t work, so we switched to text." }).waitFor();
  await assertVerifies(page, api);
  await assertEvents(page, ["verified"]);
  assert.deepEqual(asked(), ["auto", "sms"]);
});

test("auto gets a text after a failed receipt, and leaves the focus where it is", async (t) => {
  const opened = await openWith(t, { channel: "auto", fates: { whatsapp: "drop" }, before: '<input aria-label="Name">' });
  const { api, page, asked } = opened;
  await submit(page);
  await sees(page, "We sent a WhatsApp message to");
  await page.getByLabel("Name").focus();
  await passTime(opened, 4);
  await sees(page, "WhatsApp didn’t work, so we switched to text. We sent a new code.");
  assert.deepEqual([asked(), await page.evaluate(() => document.activeElement.ariaLabel)], [["auto", "sms"], "Name"]);
  await assertVerifies(page, api);
});

test("auto falls back once, even if the text is refused and the page is reloaded", async (t) => {
  const opened = await openWith(t, { channel: "auto", fates: { whatsapp: "drop", sms: "refuse" } });
  const { page, asked } = opened;
  await submit(page);
  await sees(page, "We sent a WhatsApp message to");
  await passTime(opened, 4);
  await alerted(page, "WhatsApp didn’t work, so we switched to text. We couldn’t send the text.");
  await page.reload();
  await alerted(page, "The WhatsApp message didn’t reach you.");
  assert.deepEqual(asked(), ["auto", "sms"]);
});

test("a reload during the fallback does not ask for another text", async (t) => {
  const opened = await openWith(t, { channel: "auto", fates: { whatsapp: "drop" } });
  const { page, asked } = opened;
  await submit(page);
  await sees(page, "We sent a WhatsApp message to");
  // The page never hears how the request ended, as when a phone discards the tab.
  await page.evaluate(() => {
    const realFetch = window.fetch;
    window.fetch = (url, init) => (url.endsWith("resend-otp") ? new Promise(() => {}) : realFetch(url, init));
  });
  await passTime(opened, 4);
  await button(page, "Sending…").waitFor();
  await page.reload();
  await alerted(page, "The WhatsApp message didn’t reach you.");
  assert.deepEqual(asked(), ["auto"]);
});

for (const [name, channel, settings] of [
  ["an explicit channel", "whatsapp", {}],
  ["auto with no SMS on offer", "auto", { "channels.offered": ["whatsapp", "call"] }],
]) {
  test(`${name} never switches by itself`, async (t) => {
    const fates = { whatsapp: "refuse" };
    const opened = await openWith(t, { channel, fates, settings });
    const { page, asked } = opened;
    await submit(page);
    await alerted(page, /We couldn’t send the (WhatsApp message|code)\./);
    fates.whatsapp = "drop";
    await submit(page);
    await passTime(opened, 4);
    await alerted(page, "The WhatsApp message didn’t reach you.");
    assert.deepEqual(asked(), [channel, channel]);
  });
}

test("auto does not overrule the user's own choice of WhatsApp", async (t) => {
  const fates = {};
  const opened = await openWith(t, { channel: "auto", fates, settings: NO_COOLDOWN });
  const { page, asked } = opened;
  await submit(page);
  await button(page, "Text me instead").click();
  await sees(page, "We sent a text");
  fates.whatsapp = "drop";
  await button(page, "Send it by WhatsApp").click();
  await sees(page, "a new code by WhatsApp");
  await passTime(opened, 4);
  await alerted(page, "The WhatsApp message didn’t reach you.");
  assert.deepEqual(asked(), ["auto", "sms", "whatsapp"]);
});

test("an unanswered call is reported, in the page's language", async (t) => {
  const opened = await openWith(t, { channel: "call", fates: { call: "drop" }, before: '<html lang="de">' });
  const { page } = opened;
  await page.getByLabel("Telefonnummer").fill(PHONE);
  await button(page, "Code per Anruf erhalten").click();
  await sees(page, "Nehmen Sie ab");
  await passTime(opened, 4);
  await alerted(page, "Unser Anruf hat Sie nicht erreicht.");
  await sees(page, "bereits angerufen");
  assert.deepEqual(await offers(page), ["Per WhatsApp senden", "Stattdessen per SMS"]);
});

test("a translated message has its wording for every channel", () => {
  const isNeeded = (key) => key.startsWith("channel.") || key.replace(/\.(whatsapp|call|other)$/, "") in german;
  assert.deepEqual(Object.keys(messages).filter((key) => isNeeded(key) && !(key in german)), []);
});
