// Drives the element through random steps, and holds everything that it shows to what the server knows.
// SEEDS=7 repeats one run, and SEEDS=1-200 tries more.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, enterCode } from "./browser.js";
import { ALL_CHANNELS, fateByChannel, open, passTime, RECORD_TEXT, returnToTab, VERIFIED } from "./element-page.js";

const STEPS = 50;
const PHONES = ["+1 555 123 4567", "+44 7400 123456"];
const purpose = "verify-phone-fan";
const settings = {
  ...Object.fromEntries(["send", "verify", "resend", "challenge"].map((route) => [`throttle.${route}`, "1000/1m"])),
  "auth.otp_per_phone_max_per_hour": 100,
  "auth.otp_per_phone_max_per_day": 100,
  "auth.otp_max_attempts": 2,
  "auth.otp_max_resends": 2,
  "guard.mode": "off",
};
/** The seeds take these in turn. */
const SETUPS = [{}, { settings: ALL_CHANNELS }, { settings: ALL_CHANNELS, attributes: 'channel="auto"' }];
const ALL_ARRIVE = { sms: "deliver", whatsapp: "deliver" };
const OFFERS = { sms: "Text me instead", whatsapp: "Send it by WhatsApp", call: "Call me" };
const SEND = /(Text|Send) me a code/;
const RESEND = /Send a new code|Call me again/;
const HINT = /We (?<earlier>already )?(?:sent|placed) a (?<kind>text|WhatsApp message|call) to (?<phone>[+\d ]+)\./;
const KINDS = { sms: "text", whatsapp: "WhatsApp message", call: "call" };
const RESENT = { sms: "We sent a new code.", whatsapp: "We sent a new code by WhatsApp.", call: "We’re calling you with a new code." };

/** Counts the page's open requests, and loses the next one's reply when `lose` is set. */
const WATCH_REQUESTS = `
  unanswered = 0;
  const realFetch = fetch;
  fetch = async (...request) => {
    const lost = window.lose;
    lose = false;
    unanswered++;
    try {
      const reply = await (await realFetch(...request)).json();
      if (lost) throw new TypeError("lost");
      return { json: () => reply };
    } finally {
      unanswered--;
    }
  };`;

/** The minimal standard generator. It gives a function that picks from a list. */
function picker(seed) {
  let state = (seed * 7919) % 2147483647;
  return (list) => list[Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * list.length)];
}

/** The number to which a version of the element's text claims to have just sent a code. */
function claimedPhone(text) {
  const { earlier, phone } = text.match(HINT)?.groups ?? {};
  return earlier ? undefined : phone;
}

/** The channel by which it claims to have resent one. */
const claimedResend = (text) => Object.keys(RESENT).find((channel) => text.includes(RESENT[channel]));

class Run {
  /** The element's text, now. */
  text = "";
  /** What becomes of each channel's messages. */
  fates = { ...ALL_ARRIVE };
  /** The other channels that the user can pick now. */
  #choices = [];
  /** For each phone, how many texts it had when the element last claimed one. */
  #claimed = {};
  /** The challenge last seen verified. */
  #verified = "";

  constructor({ api, page }, pick) {
    Object.assign(this, { api, page, pick });
  }

  async #texts(phone) {
    return (await this.api.texts()).filter((text) => text.phone === phone.replaceAll(" ", ""));
  }

  #code = async () => (await this.#texts(this.text.match(HINT).groups.phone))[0].code;
  #offers = (label) => this.text.includes(label);
  #canType = () => HINT.test(this.text) && !this.#offers("Attempts left: 0");

  async #send(phone) {
    await this.page.getByLabel("Phone number").fill(phone);
    await button(this.page, SEND).click();
  }

  /** Each step's name, whether it is possible now, and how to take it. */
  get steps() {
    const { api, page, pick } = this;
    return [
      ...[0, 0, 0, 1].map((i) => [`send ${PHONES[i]}`, SEND.test(this.text), () => this.#send(PHONES[i])]),
      ...[1, 2].map(() => ["back", this.#offers("Wrong number?"), () => button(page, "Wrong number?").click()]),
      ["start again", this.#offers("Start again"), () => button(page, "Start again").click()],
      ["try again", this.#offers("Try again Start again"), () => button(page, "Try again").click()],
      ["resend", RESEND.test(this.text), () => button(page, RESEND).click()],
      ...[...this.#choices, ...this.#choices].map((channel) => [`choose ${channel}`, true, () => button(page, new RegExp(`^${OFFERS[channel]}$`)).click()]),
      ["change what is refused", true, () => Object.assign(this.fates, ALL_ARRIVE, pick([{}, { sms: "refuse" }, { whatsapp: "refuse" }]))],
      ["wrong code", this.#canType(), async () => enterCode(page, (await this.#code()) === "000000" ? "111111" : "000000")],
      ["right code", this.#canType(), async () => enterCode(page, await this.#code())],
      ...[1, 2].map(() => ["consume elsewhere", this.#offers(VERIFIED), () => api.dev("consume", { challengeId: this.#verified, purpose })]),
      ["wait", true, () => passTime(this, pick([31, 31, 31, 310, 610]))],
      ["reload", true, () => page.reload()],
      ["return", this.#offers("Start again"), () => returnToTab(page)],
      ["lose the next reply", true, () => page.evaluate(() => (window.lose = true))],
    ].filter(([, possible]) => possible);
  }

  /** Takes a step, waits for the element to rest, and checks all that it showed meanwhile. */
  async take([name, , act]) {
    const before = this.text;
    await act();
    await this.page.waitForFunction(() => window.shown.length && !window.unanswered && !/Sending…|Checking…/.test(window.shown.at(-1)));
    const { shown, value } = await this.page.evaluate(() => {
      const versions = window.shown;
      window.shown = versions.slice(-1);
      return { shown: versions, value: window.otp.value };
    });
    this.text = shown.at(-1);
    this.#verified = value || this.#verified;
    // But for a new page, the first version is the one from before the step.
    const versions = name === "reload" ? shown : shown.slice(1);
    await this.#checkSent(name, before, versions);
    await this.#checkChannel();
    await this.#checkVerified(name, versions);
    const links = await this.page.locator("[part~=channel][aria-disabled=false]").allTextContents();
    this.#choices = Object.keys(OFFERS).filter((channel) => links.includes(OFFERS[channel]));
    assert.ok(await this.page.locator("button:visible:enabled:not([aria-disabled=true], #country)").count(), "there is no way on");
  }

  async #checkSent(name, before, versions) {
    const phone = HINT.test(before) && /^(resend|choose)/.test(name)
      ? claimedResend(this.text) && claimedPhone(this.text)
      : versions.map(claimedPhone).find((claimed) => claimed && claimed !== claimedPhone(before));
    if (!phone) return;
    const { length } = await this.#texts(phone);
    assert.ok(length > (this.#claimed[phone] ?? 0), "it said “sent” with no new text");
    this.#claimed[phone] = length;
  }

  async #checkChannel() {
    const { kind, phone } = this.text.match(HINT)?.groups ?? {};
    if (!phone) return;
    const [{ channel }] = await this.#texts(phone);
    assert.equal(kind, KINDS[channel], "it named another channel than the newest message’s");
    assert.equal(claimedResend(this.text) ?? channel, channel, "it named another channel than the resend’s");
    assert.ok(channel === "sms" || !/(Check the|newest) text/.test(this.text), "it pointed to a text for a code that came another way");
  }

  async #checkVerified(name, versions) {
    const cameBack = name === "reload" || name === "return";
    if (!(cameBack ? versions : [this.text]).some((text) => text.includes(VERIFIED))) return;
    const { data } = await (await fetch(`${this.api.url}/api/v1/auth/challenge/${this.#verified}`)).json();
    const { now } = await this.api.dev("clock", { advanceSeconds: 0.001 });
    // The two seconds allow for a window that closes during this check.
    assert.ok(data && Date.parse(data.consumeBy) > Date.parse(now) - 2000, "it said “verified” past the consume window");
    assert.ok(!(cameBack && data.consumed), "it said “verified” for a consumed challenge");
  }

  /** Does what a sensible user would, which must end in a challenge that the backend can consume. */
  async finish() {
    Object.assign(this.fates, ALL_ARRIVE);
    await this.take(["reload", true, () => this.page.reload()]);
    for (let left = 6; !this.#offers(VERIFIED); left--) {
      assert.ok(left, "a sensible user does not get through");
      const steps = this.steps;
      const next = ["right code", "resend", "send", "wait"].map((wanted) => steps.find(([name]) => name.startsWith(wanted))).find(Boolean);
      await this.take(next);
    }
    assert.ok((await this.api.dev("consume", { challengeId: this.#verified, purpose })).success);
  }
}

const [first, last = first] = (process.env.SEEDS ?? "1-12").split("-").map(Number);
for (let seed = first; seed <= last; seed++) {
  test(`seed ${seed}`, async (t) => {
    // A window under the code's lifetime ends while the server still shows the challenge.
    const minutes = seed % 2 ? 10 : 5;
    const setup = SETUPS[seed % SETUPS.length];
    const opened = await open(t, {
      ...setup, settings: { ...settings, ...setup.settings, "auth.otp_consume_window_minutes": minutes }, script: RECORD_TEXT + WATCH_REQUESTS,
    });
    const run = new Run(opened, picker(seed));
    await fateByChannel(opened, run.fates);
    const trail = [];
    try {
      await run.take(["reload", true, () => {}]);
      while (trail.length < STEPS) {
        const step = run.pick(run.steps);
        trail.push(`${run.text}\n  > ${step[0]}`);
        await run.take(step);
      }
      await run.finish();
    } catch (error) {
      t.diagnostic([...trail, run.text].join("\n"));
      throw error;
    }
  });
}
