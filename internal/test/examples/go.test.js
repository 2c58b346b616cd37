// Drives examples/go.
import assert from "node:assert/strict";
import { test } from "node:test";
import { alerted, button, enterCode, newPage, requestCode, sees } from "../browser/browser.js";
import { startApi, startSite } from "../browser/stack.js";
import { advanceClock, freePort, inExamples, newDatabase, query, startProcess, startRelay, verifiedChallenge } from "./apps.js";

const PHONE = "+15551234567";
const ANN = "ann@example.com";
const PASSWORD = "correct horse";
const WELCOME = `Signed in as ${ANN}, with the phone ${PHONE}.`;

async function start(t) {
  const api = await startApi(t);
  const relay = await startRelay(t, api);
  const env = { OTP_URL: relay.url, ADDR: `127.0.0.1:${await freePort()}`, DATABASE: newDatabase() };
  const baseURL = `http://${env.ADDR}`;
  const boot = () => startProcess(t, baseURL, [inExamples("go/signup")], { env });
  const { crash } = await boot();
  const page = await newPage(t, { baseURL });
  const accounts = () => query(env.DATABASE, "SELECT email, phone FROM users ORDER BY email");
  const texts = async () => (await api.texts()).length;
  return { api, relay, page, baseURL, boot, crash, accounts, texts };
}

async function fillAccount(page, email = ANN, password = PASSWORD) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
}

async function verify({ api, page }) {
  await enterCode(page, await api.code());
  await sees(page, "Phone number verified");
}

/** Leaves only the last click, and gives what the form will post. */
async function fillSignUp(app, email = ANN, phone = PHONE) {
  await app.page.goto("/signup");
  await fillAccount(app.page, email);
  await requestCode(app.page, phone);
  await verify(app);
  return app.page.evaluate(() => Object.fromEntries(new FormData(document.forms[0])));
}

/** Starts the app with Ann's account, at the password form. */
async function startWithAccount(t) {
  const app = await start(t);
  await fillSignUp(app);
  await button(app.page, "Sign up").click();
  await sees(app.page, WELCOME);
  await button(app.page, "Sign out").click();
  await app.page.waitForURL("/signin");
  await fillAccount(app.page);
  return app;
}

async function givePassword({ page }) {
  await button(page, "Sign in").click();
  await page.getByLabel("6-digit code").waitFor();
}

/** Submits the form again while the app waits for phone-otp. The browser then drops the first reply, and its cookie. */
async function submitTwice(t, { page, relay }, route) {
  const first = relay.holdNext(route);
  // Playwright cannot act on a page that is navigating, so the page itself waits for this server's reply.
  let second;
  const signal = await startSite(t, async (_, response) => {
    await first;
    second = page.waitForRequest((request) => request.method() === "POST");
    response.end();
  });
  await Promise.all([
    page.waitForEvent("load"),
    page.evaluate((url) => {
      fetch(url, { mode: "no-cors" }).then(() => document.forms[0].requestSubmit());
      document.forms[0].requestSubmit();
    }, signal),
  ]);
  assert.ok(await second);
}

/** Kills the app once phone-otp has consumed the challenge, and before the app hears of it. */
async function crashAtConsume({ page, relay, crash, boot }, name) {
  const held = relay.holdNext("consume-challenge");
  const errorPage = page.waitForEvent("framenavigated");
  await button(page, name).click({ noWaitAfter: true });
  await held;
  await crash();
  await errorPage;
  await boot();
}

test("a user signs up, and later signs in with a password and a code", async (t) => {
  const app = await startWithAccount(t);
  await fillAccount(app.page, ANN, "a wrong password");
  await button(app.page, "Sign in").click();
  await alerted(app.page, "Wrong email or password");
  assert.equal(await app.texts(), 1);

  await fillAccount(app.page);
  await givePassword(app);
  await verify(app);
  await button(app.page, "Continue").click();
  await sees(app.page, WELCOME);
  assert.deepEqual(await app.accounts(), [[ANN, PHONE]]);
});

test("a double submit at each step costs no text, and ends signed in to one account", async (t) => {
  const app = await start(t);
  await fillSignUp(app);
  await submitTwice(t, app, "consume-challenge");
  await sees(app.page, WELCOME);
  await button(app.page, "Sign out").click();
  await fillAccount(app.page);
  await submitTwice(t, app, "start-challenge");
  await app.page.waitForURL("/code");
  await verify(app);
  await submitTwice(t, app, "consume-challenge");
  await sees(app.page, WELCOME);
  assert.deepEqual([await app.accounts(), await app.texts()], [[[ANN, PHONE]], 2]);
});

test("when sign-up's reply is lost, the same form or another email reaches the one account", async (t) => {
  const app = await start(t);
  const form = await fillSignUp(app);
  const [{ value }] = await app.page.context().cookies();
  for (const email of [ANN, ANN, "bob@example.com"]) {
    const request = { method: "POST", headers: { cookie: `session=${value}` }, body: new URLSearchParams({ ...form, email }), redirect: "manual" };
    assert.equal((await fetch(`${app.baseURL}/signup`, request)).headers.get("location"), "/", email);
  }
  assert.deepEqual(await app.accounts(), [[ANN, PHONE]]);
});

test("Back after sign-up makes no second account, and the used challenge signs nobody in", async (t) => {
  const app = await start(t);
  const { page } = app;
  const form = await fillSignUp(app);
  const before = await page.context().cookies();
  await button(page, "Sign up").click();
  await sees(page, WELCOME);
  await page.goBack();
  await sees(page, WELCOME);

  await button(page, "Sign out").click();
  await page.waitForURL("/signin");
  for (const cookies of [[], before]) {
    await page.context().addCookies(cookies);
    const reply = await page.request.post("/signup", { form: { ...form, email: "bob@example.com" } });
    assert.match(await reply.text(), /verify your phone number again/);
  }
  await page.goto("/signup");
  await button(page, "Text me a code").waitFor();
  assert.deepEqual(await app.accounts(), [[ANN, PHONE]]);
});

test("after a crash between the consume and the account, a reload finishes the sign-up", async (t) => {
  const app = await start(t);
  await fillSignUp(app);
  await crashAtConsume(app, "Sign up");
  assert.deepEqual(await app.accounts(), []);
  await app.page.reload();
  await sees(app.page, WELCOME);
  assert.deepEqual([await app.accounts(), await app.texts()], [[[ANN, PHONE]], 1]);
});

test("after a crash between the consume and the session, a reload finishes the sign-in", async (t) => {
  const app = await startWithAccount(t);
  await givePassword(app);
  await verify(app);
  await crashAtConsume(app, "Continue");
  await app.page.reload();
  await sees(app.page, WELCOME);
  assert.equal(await app.texts(), 2);
});

test("a taken email keeps the verification, and a taken phone makes no account", async (t) => {
  const app = await startWithAccount(t);
  const { page } = app;
  await fillSignUp(app, ANN.toUpperCase(), "+15557654321");
  await button(page, "Sign up").click();
  await alerted(page, "That email already has an account");
  await fillAccount(page, "bob@example.com");
  await sees(page, "Phone number verified");
  await button(page, "Sign up").click();
  await button(page, "Sign out").click();
  await page.waitForURL("/signin");

  await fillSignUp(app, "cy@example.com");
  await button(page, "Sign up").click();
  await alerted(page, "That phone number or email already has an account");
  assert.deepEqual(await app.accounts(), [[ANN, PHONE], ["bob@example.com", "+15557654321"]]);
});

test("sign-up names what is wrong with a form", async (t) => {
  const app = await start(t);
  const good = await fillSignUp(app);
  for (const [change, problem] of [
    [{ email: "Ann <ann@example.com>" }, /Enter an email/],
    [{ password: "short" }, /at least 8/],
    [{ password: "é".repeat(40) }, /shorter password/],
    [{ challengeId: "" }, /Verify your phone number first/],
    [{ challengeId: crypto.randomUUID() }, /verify your phone number again/],
    [{ challengeId: await verifiedChallenge(app.api, PHONE, "login-2fa") }, /verify your phone number again/],
  ]) {
    assert.match(await (await app.page.request.post("/signup", { form: { ...good, ...change } })).text(), problem);
  }
  assert.deepEqual(await app.accounts(), []);
});

test("reloads, Back and the password again send no further text", async (t) => {
  const app = await startWithAccount(t);
  const { page } = app;
  await givePassword(app);
  for (let loads = 0; loads < 4; loads++) await page.reload();
  await page.goBack();
  await page.request.post("/signin", { form: { email: ANN, password: PASSWORD } });
  await page.waitForURL("/code");
  await verify(app);
  await button(page, "Continue").click();
  await sees(page, WELCOME);
  assert.equal(await app.texts(), 2);
});

test("a password without its code opens nothing, even with another verified challenge", async (t) => {
  const app = await startWithAccount(t);
  await givePassword(app);
  const challengeId = await verifiedChallenge(app.api, "+15557654321", "login-2fa");
  assert.match(await (await app.page.request.post("/code", { form: { challengeId } })).text(), /could not confirm your code/);
  await app.page.goto("/");
  await app.page.waitForURL("/code");
});

test("an expired code leads to a new one", async (t) => {
  const app = await startWithAccount(t);
  await givePassword(app);
  await advanceClock(app.api, 660);
  await app.page.reload();
  await Promise.all([app.page.waitForEvent("load"), button(app.page, "Start again").click()]);
  await verify(app);
  await button(app.page, "Continue").click();
  await sees(app.page, WELCOME);
  assert.equal(await app.texts(), 3);
});

test("a refused text says how long to wait", async (t) => {
  const app = await startWithAccount(t);
  for (let tries = 0; tries < 2; tries++) {
    await givePassword(app);
    await button(app.page, "Cancel").click();
    await fillAccount(app.page);
  }
  await button(app.page, "Sign in").click();
  await alerted(app.page, /Try again in \d+ min/);
});
