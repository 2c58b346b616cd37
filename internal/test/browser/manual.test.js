// Runs the code that the manual shows.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { OtpClient } from "../../../sdk/js/src/index.js";
import { button, enterCode, newPage, requestCode, sees, startApp } from "./browser.js";
import { inRepo, startApi, startSite } from "./stack.js";

const read = (path) => readFileSync(inRepo(path), "utf8");
const blocks = (language, path = "docs/integrate.md") => [...read(path).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map((match) => match[1]);
const eventPage = blocks("html").find((block) => block.includes("otp-verified"));

test("the manual's page posts a verified challenge, from the one origin that the API allows", async (t) => {
  const app = await startApp(t, () => eventPage.replace("http://127.0.0.1:3000", api.url));
  const api = await startApi(t, { origins: app });
  const page = await newPage(t);
  await page.goto(app);
  await requestCode(page);
  const [request] = await Promise.all([page.waitForRequest(`${app}/signup`), enterCode(page, await api.code())]);
  assert.equal((await new OtpClient(api.url).challenge(request.postDataJSON().challengeId)).status, "verified");
  await page.waitForURL(`${app}/welcome`);
});

test("it retries a dropped call to the backend, and a reload during one repeats it", async (t) => {
  const app = await startApp(t, () => eventPage.replace("http://127.0.0.1:3000", api.url));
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

/** Serves the README's form and its route, with only their addresses changed, and verifies a phone on it. */
async function verifyInReadme(t) {
  const api = await startApi(t);
  const block = (language) => blocks(language, "README.md")[0].replaceAll("http://127.0.0.1:3000", api.url);
  const source = block("js").replace("phone-otp/node", pathToFileURL(inRepo("sdk/js/src/node.js")));
  const { POST } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const app = await startSite(t, async (request, response) => {
    const { method, headers } = request;
    if (method === "GET") return response.setHeader("Content-Type", "text/html; charset=utf-8").end(block("html"));
    const reply = await POST(new Request(app + request.url, { method, headers, body: await text(request) }));
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  });
  const page = await newPage(t, { baseURL: app });
  await page.goto("/");
  await requestCode(page);
  await enterCode(page, await api.code());
  await sees(page, "Phone number verified");
  return { api, page };
}

test("the README's form signs up once, and after Back it asks again", async (t) => {
  const { page } = await verifyInReadme(t);
  const [request] = await Promise.all([page.waitForRequest("/signup"), button(page, "Sign up").click()]);
  await sees(page, "Welcome, +15551234567");
  for (const form of [request.postDataJSON(), { challengeId: crypto.randomUUID() }, { other: "field" }]) {
    assert.equal((await page.request.post("/signup", { form })).status(), 409);
  }
  await page.goBack();
  await button(page, "Text me a code").waitFor();
});

test("the README's route refuses a verification that is too old, and its advice works", async (t) => {
  const { api, page } = await verifyInReadme(t);
  await page.request.post(`${api.url}/dev/clock`, { data: { advanceSeconds: 660 } });
  await button(page, "Sign up").click();
  await sees(page, "Go back, and verify your phone again");
  await page.goBack();
  await requestCode(page);
  await enterCode(page, await api.code());
  await sees(page, "Phone number verified");
  await button(page, "Sign up").click();
  await sees(page, "Welcome, +15551234567");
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
