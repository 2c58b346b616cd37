// Drives examples/nextjs: its production build, and once the command that the README gives.
import assert from "node:assert/strict";
import { test } from "node:test";
import { alerted, button, enterCode, newPage, requestCode, sees } from "../browser/browser.js";
import { startApi } from "../browser/stack.js";
import { freePort, inExamples, newDatabase, query, startProcess, startRelay, verifiedChallenge } from "./apps.js";

const PHONE = "+15551234567";
const WELCOME = `Signed in as ${PHONE}.`;
const cwd = inExamples("nextjs");

async function start(t) {
  const api = await startApi(t, { settings: { "auth.public_purposes": ["sign-in", "verify-phone-fan"], "throttle.send": "20/10m" } });
  const relay = await startRelay(t, api);
  const port = await freePort();
  const baseURL = `http://127.0.0.1:${port}`;
  const env = {
    OTP_URL: relay.url, DATABASE: newDatabase(), BETTER_AUTH_URL: baseURL, BETTER_AUTH_SECRET: crypto.randomUUID(),
    AWS_ACCESS_KEY_ID: "local", AWS_SECRET_ACCESS_KEY: "local", NEXT_TELEMETRY_DISABLED: "1",
  };
  const command = [process.execPath, "node_modules/next/dist/bin/next", "start", "--hostname", "127.0.0.1", "--port", port];
  const boot = () => startProcess(t, baseURL, command, { cwd, env });
  const { crash } = await boot();
  const page = await newPage(t, { baseURL });
  const accounts = async () => (await query(env.DATABASE, "SELECT phoneNumber FROM user")).flat();
  const post = async (path, data) => (await page.request.post(`/api/auth${path}`, { data, headers: { origin: baseURL } })).status();
  const claim = (phoneNumber, code) => post("/phone-number/verify", { phoneNumber, code });
  return { api, relay, page, boot, crash, accounts, post, claim };
}

async function verify({ api, page }, phone) {
  await requestCode(page, phone);
  await enterCode(page, await api.code());
}

test("make run works against a server with the default settings", async (t) => {
  const api = await startApi(t);
  const port = await freePort();
  const baseURL = `http://127.0.0.1:${port}`;
  const command = ["make", "run", `OTP_ADDR=${new URL(api.url).host}`, `PORT=${port}`];
  await startProcess(t, baseURL, command, { cwd, env: { ...process.env, DATABASE: newDatabase() } });
  const page = await newPage(t, { baseURL });
  page.setDefaultTimeout(180_000); // The development server compiles each route at its first request.
  await page.goto("/");
  await verify({ api, page });
  await sees(page, WELCOME);
  assert.equal((await api.texts()).length, 1);
});

test("a phone signs up, and signs in to the same account however it is typed; reloads and Back send nothing", async (t) => {
  const app = await start(t);
  const { api, page } = app;
  await page.goto("/");
  await requestCode(page);
  for (let loads = 0; loads < 4; loads++) await page.reload();
  await enterCode(page, await api.code());
  await sees(page, WELCOME);
  await page.goto("/sign-in");
  await sees(page, WELCOME);

  await button(page, "Sign out").click();
  await button(page, "Text me a code").waitFor();
  await page.goBack();
  await page.waitForURL("/sign-in");
  await verify(app, "(555) 123-4567");
  await sees(page, WELCOME);
  assert.deepEqual([await app.accounts(), (await api.texts()).length], [[PHONE], 2]);
});

test("a challenge that is submitted twice at once signs in once", async (t) => {
  const app = await start(t);
  const id = await verifiedChallenge(app.api, PHONE, "sign-in");
  assert.deepEqual((await Promise.all([app.claim(PHONE, id), app.claim(PHONE, id)])).sort(), [200, 400]);
  await app.page.goto("/");
  await sees(app.page, WELCOME);
  assert.equal(await app.claim(PHONE, id), 400);
  assert.deepEqual(await app.accounts(), [PHONE]);
});

test("after a crash between the consume and the account, the page says so, and a new code works", async (t) => {
  const app = await start(t);
  const held = app.relay.holdNext("consume-challenge");
  await app.page.goto("/");
  await verify(app);
  await held;
  await app.crash();
  await alerted(app.page, "We could not sign you in");
  await app.boot();
  assert.deepEqual(await app.accounts(), []);
  await verify(app);
  await sees(app.page, WELCOME);
  assert.deepEqual(await app.accounts(), [PHONE]);
});

test("the hook accepts only a sign-in challenge, for exactly the phone that was verified", async (t) => {
  const app = await start(t);
  for (const [claimed, purpose] of [
    ["+1 555 123 4567", "sign-in"],
    ["0015551234567", "sign-in"],
    ["+15557654321", "sign-in"],
    [PHONE, "verify-phone-fan"],
  ]) {
    assert.equal(await app.claim(claimed, await verifiedChallenge(app.api, PHONE, purpose)), 400, `${claimed} ${purpose}`);
  }
  for (const code of ["123456", crypto.randomUUID()]) assert.equal(await app.claim(PHONE, code), 400, code);
  assert.deepEqual(await app.accounts(), []);
});

test("the routes that would bypass the hook are off, also for a user who is signed in", async (t) => {
  const app = await start(t);
  assert.equal(await app.claim(PHONE, await verifiedChallenge(app.api, PHONE, "sign-in")), 200);
  const password = "correct horse";
  for (const [path, body, status] of [
    ["/phone-number/send-otp", { phoneNumber: PHONE }, 404],
    ["/phone-number/request-password-reset", { phoneNumber: PHONE }, 404],
    ["/phone-number/reset-password", { phoneNumber: PHONE, otp: "123456", newPassword: password }, 404],
    ["/sign-in/phone-number", { phoneNumber: PHONE, password }, 404],
    ["/update-user", { phoneNumber: null }, 404],
    ["/sign-up/email", { name: "Ann", email: "ann@example.com", password }, 400],
  ]) {
    assert.equal(await app.post(path, body), status, path);
  }
  assert.deepEqual(await app.accounts(), [PHONE]);
});
