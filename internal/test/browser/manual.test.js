// Runs the code that the manual shows.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { OtpClient } from "../../../sdk/js/src/index.js";
import { button, enterCode, newPage, requestCode, sees, startApp } from "./browser.js";
import { inRepo, startApi } from "./stack.js";

const read = (path) => readFileSync(inRepo(path), "utf8");
const blocks = (language, path = "docs/integrate.md") => [...read(path).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map((match) => match[1]);

test("the manual's page posts a verified challenge, from the one origin that the API allows", async (t) => {
  const app = await startApp(t, () => blocks("html")[0].replace("http://127.0.0.1:3000", api.url));
  const api = await startApi(t, { origins: app });
  const page = await newPage(t);
  await page.goto(app);
  await requestCode(page);
  const [request] = await Promise.all([page.waitForRequest(`${app}/signup`), enterCode(page, await api.code())]);
  assert.equal((await new OtpClient(api.url).challenge(request.postDataJSON().challengeId)).status, "verified");
  await page.waitForURL(`${app}/welcome`);
});

test("it retries a dropped call to the backend, and a reload during one repeats it", async (t) => {
  const app = await startApp(t, () => blocks("html")[0].replace("http://127.0.0.1:3000", api.url));
  const api = await startApi(t);
  const page = await newPage(t);
  const fates = [(call) => call.abort(), () => page.reload(), (call) => call.continue()];
  await page.route("**/signup", (call) => fates.shift()(call));
  await page.goto(app);
  await requestCode(page);
  await enterCode(page, await api.code());
  await page.waitForURL(`${app}/welcome`);
  assert.equal(fates.length, 0);
});

test("the README's form carries a verified challenge", async (t) => {
  const api = await startApi(t);
  const app = await startApp(t, () => blocks("html", "README.md")[0].replaceAll("http://127.0.0.1:3000", api.url));
  const page = await newPage(t);
  await page.goto(app);
  await requestCode(page);
  await enterCode(page, await api.code());
  await sees(page, "Phone number verified");
  const [request] = await Promise.all([page.waitForRequest(`${app}/signup`), button(page, "Sign up").click()]);
  assert.equal((await new OtpClient(api.url).challenge(request.postDataJSON().challengeId)).status, "verified");
});

test("the manual's browser test passes", async (t) => {
  const api = await startApi(t);
  const page = await newPage(t, { baseURL: api.url });
  const source = blocks("js", "docs/local.md")[0].replaceAll("http://127.0.0.1:3000", api.url);
  let run;
  new Function("test", source.replace(/^import .*/, ""))((_, body) => (run = body));
  await run({ page, request: page.request });
  assert.equal((await api.texts()).length, 1);
});
