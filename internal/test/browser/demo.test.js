import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { alerted, button, enterCode, newPage, requestCode, sees, submitPhone } from "./browser.js";
import { ALL_CHANNELS, NO_COOLDOWN } from "./element-page.js";
import { startApi } from "./stack.js";

async function openDemo(t, options, settings) {
  const api = await startApi(t, { settings });
  const page = await newPage(t, options);
  await page.goto(api.url);
  return { api, page };
}

for (const [purpose, subject] of [
  ["verify-phone-fan", null],
  ["login-2fa", "demo-user"],
  ["verify-phone-profile", "demo-user"],
  ["2fa-setup", "demo-user"],
]) {
  test(`${purpose} runs from the number to the backend's reply, and asks again after a reload`, async (t) => {
    const { api, page } = await openDemo(t);
    await page.getByLabel("Flow").selectOption(purpose);
    await page.waitForURL(`${api.url}/?purpose=${purpose}`);
    if (purpose === "login-2fa") await sees(page, /We sent a text to .\+1\s•••\s•••\s4567/);
    else await submitPhone(page);
    await enterCode(page, await page.getByRole("log").getByText(/^\d{6}$/).textContent());
    await sees(page, "200 OK");
    const { data } = JSON.parse(await page.locator("#reply").textContent());
    assert.deepEqual([data.phone, data.purpose, data.subject], ["+15551234567", purpose, subject]);

    await page.reload();
    await sees(page, "Verify your number again");
  });
}

test("on a phone the text arrives in view", async (t) => {
  const { api, page } = await openDemo(t, { viewport: { width: 360, height: 640 } });
  await requestCode(page);
  const box = await page.locator("#notification").getByText(await api.code()).boundingBox();
  assert.ok(box.y >= 0 && box.y + box.height <= 640);
});

test("the phone shows a WhatsApp message and a call as such", async (t) => {
  const { page } = await openDemo(t, {}, { ...ALL_CHANNELS, ...NO_COOLDOWN });
  await requestCode(page);
  await button(page, "Send it by WhatsApp").click();
  await sees(page, "a new code by WhatsApp");
  await button(page, "Call me").click();
  await page.getByRole("log").getByText("Call to").waitFor();
  assert.deepEqual((await page.locator("#inbox small").allTextContents()).map((line) => line.split(" ")[0]), ["Text", "WhatsApp", "Call"]);
  await enterCode(page, await page.locator("#inbox .call b").first().textContent());
  await sees(page, '"channel": "call"');
});

test("a lost text is shown, and a new one can be had at once", async (t) => {
  const { api, page } = await openDemo(t);
  const choose = (fate) => Promise.all([
    page.waitForResponse((response) => response.request().postData()?.includes(fate)),
    page.getByLabel("Next message").selectOption(fate),
  ]);
  await choose("drop");
  await requestCode(page);
  await alerted(page, "didn’t reach your phone");
  await choose("opt_out");
  await button(page, "Send a new code").click();
  await alerted(page, "Reply START");
  await choose("deliver");
  await button(page, "Send a new code").click();
  await sees(page, "We sent a new code.");
  await enterCode(page, await api.code());
  await sees(page, "200 OK");
});

test("the fourth send is throttled, until the reset", async (t) => {
  const { api, page } = await openDemo(t);
  for (let i = 0; i < 3; i++) {
    await requestCode(page, `+1 555 123 456${i}`);
    await button(page, "Wrong number?").click();
  }
  await submitPhone(page);
  await alerted(page, /^Too many tries\. Try again in \d+ minutes\.$/);
  await Promise.all([page.waitForEvent("load"), button(page, "Reset").click()]);
  await requestCode(page);
  assert.equal((await api.texts()).length, 1);
});

for (const colorScheme of ["light", "dark"]) {
  test(`every step passes axe and fits 320 pixels, in ${colorScheme}`, async (t) => {
    const { api, page } = await openDemo(t, { colorScheme, viewport: { width: 320, height: 640 } }, ALL_CHANNELS);
    await page.evaluate(axe.source);
    const check = async () => {
      const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
      assert.deepEqual(violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`)), []);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    };
    await check();
    await requestCode(page);
    await enterCode(page, await api.wrongCode());
    await alerted(page, "isn’t right");
    await check();
    await enterCode(page, await api.code());
    await sees(page, "200 OK");
    await check();
  });
}
