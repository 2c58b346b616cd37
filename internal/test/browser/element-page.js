// A page with the element, on another origin than the API, as an app's is.
import assert from "node:assert/strict";
import { enterCode, newPage, sees, startApp } from "./browser.js";
import { startApi } from "./stack.js";

export const VERIFIED = "Phone number verified";
export const NO_COOLDOWN = { "auth.otp_resend_cooldown_seconds": 0 };
export const ALL_CHANNELS = {
  "channels.offered": ["whatsapp", "sms", "call"],
  "external.whatsapp.active_provider": "aws",
  "external.whatsapp.aws_phone_number_id": "phone-number-id-local",
  "external.whatsapp.template_name": "otp",
  "external.whatsapp.template_languages": ["en"],
  "external.call.active_provider": "twilio",
  "external.call.twilio_from": "+12025550100",
  "external.sms.twilio_callback_url": "http://127.0.0.1/api/v1/receipts/twilio",
  "sms.brand": "Acme",
};

/** `script` runs before the module has loaded. */
export async function open(t, { settings, origins, attributes = "", script = "", before = "", locale = "en-US" } = {}) {
  const api = await startApi(t, { settings, origins });
  const app = await startApp(t, () => `
    ${before}<phone-otp id="otp" api="${api.url}" ${attributes}></phone-otp>
    <script>
      events = [];
      addEventListener("otp-verified", (event) => events.push("verified"));
      addEventListener("otp-error", (event) => events.push(event.detail.key));
      ${script}
    </script>
    <script type="module" src="/phone-otp.js"></script>`);
  const page = await newPage(t, { locale });
  await page.clock.install();
  await page.goto(app);
  return { api, page };
}

export async function assertEvents(page, expected) {
  await page.waitForFunction((count) => window.events.length >= count, expected.length);
  assert.deepEqual(await page.evaluate(() => window.events), expected);
}

export async function assertVerifies(page, api) {
  await enterCode(page, await api.code());
  await sees(page, VERIFIED);
  assert.equal((await page.evaluate(() => window.events)).at(-1), "verified");
}

/** Answers the next call of a route with an error. With `landed`, the server has acted on it first. */
export function refuse(page, route, i18nKey, { landed } = {}) {
  let calls = 0;
  return page.route(`**/${route}`, async (call) => {
    if (calls++) return call.continue();
    if (landed) await call.fetch();
    if (i18nKey === "network") return call.abort();
    return call.fulfill({ status: 503, headers: { "Access-Control-Allow-Origin": "*" }, json: { success: false, error: { i18nKey } } });
  });
}

/** Gives each message the fate of its channel, as `fates` stands at the time. "auto" is taken for WhatsApp. */
export function fateByChannel({ api, page }, fates) {
  return page.route("**/*send-otp", async (call) => {
    const { channel = "sms" } = call.request().postDataJSON();
    await api.dev("fate", { fate: fates[channel === "auto" ? "whatsapp" : channel] ?? "deliver" });
    await call.continue();
  });
}

/** A list that grows by each POST to a route. */
export function posts(page, route) {
  const seen = [];
  page.on("request", (request) => request.method() === "POST" && request.url().endsWith(route) && seen.push(request));
  return seen;
}

/** Holds back a route's calls until the returned function is called. */
export async function hold(page, route) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(`**/${route}`, (call) => released.then(() => call.continue()));
  return release;
}

/** Moves the server's clock, and then the page's. */
export async function passTime({ api, page }, seconds) {
  await api.dev("clock", { advanceSeconds: seconds });
  await page.clock.fastForward(seconds * 1000);
}

/** What a browser tells a page when the user comes back to its tab. */
export const returnToTab = (page) => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));

/** For `script`: keeps in `shown` each version of the element's visible text, however briefly it stood. */
export const RECORD_TEXT = `
  shown = [];
  customElements.whenDefined("phone-otp").then(() => {
    const all = otp.shadowRoot.firstChild;
    const record = () => shown.push(all.innerText.replace(/[\\u2066\\u2069]/g, "").replace(/\\s+/g, " "));
    new MutationObserver(record).observe(all, { subtree: true, childList: true, attributes: true });
    record();
  });`;
