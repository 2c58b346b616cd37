// The element behaves as a native control does.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, enterCode, requestCode, sees } from "./browser.js";
import { assertVerifies, open, posts, VERIFIED } from "./element-page.js";

const IN_FORM = { before: '<form id="f"></form><label for="otp">Mobile</label>', attributes: 'form="f" name="x" required' };

test("each attribute has a property, also one that was set before the module loaded", async (t) => {
  const { page } = await open(t, { script: "otp.disabled = true; otp.callingCode = '44';" });
  await button(page, "Country: United Kingdom").waitFor();
  assert.ok(await page.getByLabel("Phone number").isDisabled());
  for (const [attribute, property, value, unset] of [
    ...["api", "purpose", "channel", "phone", "country", "countries", "name"].map((name) => [name, name, "x", ""]),
    ["default-phone", "defaultPhone", "x", ""], ["calling-code", "callingCode", "x", ""], ["challenge-id", "challengeId", "x", ""],
    ["required", "required", true, false], ["disabled", "disabled", true, false], ["keep-on-reset", "keepOnReset", true, false],
  ]) {
    const seen = await page.evaluate(([attribute, property, value]) => [value, undefined].flatMap((next) => {
      window.otp[property] = next;
      return [window.otp[property], window.otp.hasAttribute(attribute)];
    }), [attribute, property, value]);
    assert.deepEqual(seen, [value, true, unset, false], attribute);
  }
  assert.ok(await page.getByLabel("Phone number").isEnabled());
});

test("it has a control's form, label, focus and change event, and otp-verified has the phone", async (t) => {
  const { api, page } = await open(t, { ...IN_FORM, script: `values = []; addEventListener("change", () => values.push(otp.value));
    addEventListener("otp-verified", (event) => (detail = event.detail));` });
  await page.getByText("Mobile").click();
  assert.equal(await page.locator("input:focus").getAttribute("type"), "tel");
  assert.deepEqual(await page.evaluate(() => [window.otp.form.id, window.otp.labels.length, window.otp.willValidate, window.otp.validationMessage]),
    ["f", 1, true, "Verify your phone number first."]);
  await requestCode(page, "(415) 555-2671");
  await assertVerifies(page, api);
  await button(page, "Start again").click();
  const [values, detail] = await page.evaluate(() => [window.values, window.detail]);
  assert.deepEqual([values, detail], [[detail.challengeId, ""], { challengeId: values[0], phone: "+14155552671" }]);
});

test("default-phone fills the number in until the user edits it, and a reset brings it back", async (t) => {
  const { page } = await open(t, { ...IN_FORM, attributes: 'form="f" default-phone="+447400123456"' });
  const number = page.getByLabel("Phone number");
  assert.equal(await number.inputValue(), "+44 7400 123456");
  await page.evaluate(() => (window.otp.defaultPhone = "+33612345678"));
  await button(page, "Country: France").waitFor();
  await number.fill("+14155552671");
  await page.evaluate(() => Object.assign(window.otp, { defaultPhone: "+447400123456", country: "DE" }));
  assert.equal(await number.inputValue(), "+1 415 555 2671");
  await page.evaluate(() => window.f.reset());
  assert.equal(await number.inputValue(), "+44 7400 123456");
});

test("with keep-on-reset a verification outlives a reset, until it is consumed", async (t) => {
  const { api, page } = await open(t, { ...IN_FORM, attributes: 'form="f" keep-on-reset' });
  await requestCode(page);
  await assertVerifies(page, api);
  await page.evaluate(() => window.f.reset());
  await sees(page, VERIFIED);
  await api.dev("consume", { challengeId: await page.evaluate(() => window.otp.value), purpose: "verify-phone-fan" });
  await page.evaluate(() => window.f.reset());
  await sees(page, "Text me a code");
});

test("the page and the text follow an ancestor's lang, also across a shadow root", async (t) => {
  const { api, page } = await open(t, { before: '<html lang="en"><div id="outer"></div>' });
  await page.evaluate(() => {
    window.inner = document.createElement("p");
    window.outer.attachShadow({ mode: "open" }).append(window.inner);
    window.inner.append(window.otp);
    document.documentElement.lang = "fr";
  });
  await page.getByLabel("Numéro de téléphone").fill("+15551234567");
  await page.evaluate(() => (window.inner.lang = "de"));
  await button(page, "Code per SMS senden").click();
  await sees(page, "Wir haben eine SMS");
  assert.match((await api.texts())[0].message, /Bestätigungscode|Ihr /);
});

test("a digit typed into a full slot replaces it, and costs no attempt", async (t) => {
  const { page } = await open(t);
  await requestCode(page);
  const tries = posts(page, "verify-otp");
  const { x, y, width } = await page.locator("[part~=slot]").nth(1).boundingBox();
  for (const across of [0.1, 0.9]) {
    await enterCode(page, "12345");
    await page.mouse.click(x + width * across, y + 20);
    await page.keyboard.type("9");
    await page.keyboard.insertText("٨");
    assert.equal(await page.getByLabel("6-digit code").inputValue(), "19845");
  }
  assert.equal(tries.length, 0);
  await Promise.all([page.waitForRequest("**/verify-otp"), page.keyboard.type("000")]);
  assert.equal(tries[0].postDataJSON().code, "198000");
});

test("a reload gives the focus back to the code, in any language, unless the page wants it elsewhere", async (t) => {
  const { page } = await open(t, { before: "<input id=other>", script: "otp.lang = sessionStorage.lang ?? ''; if (sessionStorage.other) other.focus();" });
  await requestCode(page);
  for (const [setup, label, focused] of [[{}, "6-digit code", "code"], [{ lang: "de" }, "6-stelliger Code", "code"], [{ other: 1 }, "6-stelliger Code", "other"]]) {
    await page.evaluate((setup) => void Object.assign(sessionStorage, setup), setup);
    await page.reload();
    await sees(page, label);
    assert.equal(await page.locator("input:focus").getAttribute("id"), focused);
  }
});

test("a country is found by its common names", async (t) => {
  const { page } = await open(t);
  await button(page, "Country").click();
  for (const [query, id] of [["usa", "US"], ["U.S.A.", "US"], ["uae", "AE"], ["uk", "GB"], ["engl", "GB"], ["holland", "NL"], ["turkey", "TR"], ["ivory", "CI"]]) {
    await page.getByRole("combobox").fill(query);
    assert.equal(await page.getByRole("option").first().getAttribute("id"), id, query);
  }
});
