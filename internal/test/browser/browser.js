// Chromium, and the steps that a user takes in it.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";
import { inRepo, startSite } from "./stack.js";

/** @typedef {import("playwright-core").Page} Page */

const executablePath = ["chromium", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name)))
  .find(existsSync);
assert.ok(executablePath, "neither chromium nor google-chrome is on PATH");

const browser = await chromium.launch({
  executablePath,
  args: [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
after(() => browser.close());

/**
 * Opens a page with storage of its own. An uncaught error in it fails the test.
 * @param {import("node:test").TestContext} t
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function newPage(t, options) {
  const page = await browser.newPage({ locale: "en-US", ...options });
  page.setDefaultTimeout(20_000);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/**
 * Serves an app's page beside the single-file build, and gives its origin.
 * @param {import("node:test").TestContext} t
 * @param {() => string} body
 */
export function startApp(t, body) {
  return startSite(t, (request, response) => {
    const module = /^\/(phone-otp|locales\/[\w-]+)\.js$/.test(request.url);
    response.setHeader("Content-Type", `text/${module ? "javascript" : "html"}; charset=utf-8`);
    response.end(module ? readFileSync(inRepo(`dist${request.url}`)) : `<!doctype html>${body()}`);
  });
}

/** @type {(page: Page, name: string | RegExp) => import("playwright-core").Locator} */
export const button = (page, name) => page.getByRole("button", { name });

/** @type {(page: Page, text: string | RegExp) => Promise<void>} Fails unless the text appears. */
export const sees = (page, text) => page.getByText(text).filter({ visible: true }).waitFor();

/** @type {(page: Page, text: string | RegExp) => Promise<void>} Fails unless the text is announced as an alert. */
export const alerted = (page, text) => page.getByRole("alert").filter({ hasText: text }).waitFor();

/** @type {(page: Page, phone?: string) => Promise<void>} */
export async function submitPhone(page, phone = "+1 555 123 4567") {
  await page.getByLabel("Phone number").fill(phone);
  await button(page, "Text me a code").click();
}

/** @type {(page: Page, phone?: string) => Promise<void>} */
export async function requestCode(page, phone) {
  await submitPhone(page, phone);
  await sees(page, "We sent a text");
}

/** @type {(page: Page, code: string) => Promise<void>} */
export const enterCode = (page, code) => page.getByLabel("6-digit code").fill(code);
