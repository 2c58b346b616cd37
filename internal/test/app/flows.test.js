// Runs the built app in both browsers. .ci/web copies this folder out of the checkout, and installs the tarball.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import axe from "axe-core";
import { OtpBackend } from "phone-otp/node";
import puppeteer from "puppeteer-core";
import { preview } from "vite";
import { render } from "./dist-server/server.js";

const server = spawn(process.env.OTPCTL, ["serve", "--no-limits", "--addr", "127.0.0.1:0"], { env: {}, stdio: ["ignore", "pipe", "ignore"] });
const [api] = (await once(createInterface(server.stdout), "line"))[0].match(/http:\S+/);
const { token } = await (await fetch(`${api}/dev/token?sub=user-1`)).json();
const renderOnServer = (_, response) => response.end(readFileSync("dist/react/index.html", "utf8").replace("<!--rendered-->", render({ api, token })));
const plugins = [{ name: "server-rendering", configurePreviewServer: ({ middlewares }) => void middlewares.use("/react/", renderOnServer) }];
const site = await preview({ plugins, preview: { host: "127.0.0.1", port: 0 } });
after(() => Promise.all([server.kill(), site.close()]));

const backend = new OtpBackend(api, { region: "us-east-1", credentials: { accessKeyId: "local", secretAccessKey: "local" } });
const phone = "+14155552671";
const code = async () => (await (await fetch(`${api}/dev/inbox?phone=${encodeURIComponent(phone)}`)).json())[0].code;
const onPath = (...names) => names.flatMap((name) => process.env.PATH.split(delimiter).map((dir) => join(dir, name))).find(existsSync);

test("the browser's bundle has nothing of AWS", () => {
  for (const name of readdirSync("dist/assets")) assert.doesNotMatch(readFileSync(join("dist/assets", name), "utf8"), /AWS4|smithy/);
});

// Neither browser can look up a name, so nothing leaves this machine.
for (const options of [
  { browser: "chrome", executablePath: onPath("chromium", "google-chrome"), args: ["--no-sandbox", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] },
  { browser: "firefox", executablePath: onPath("firefox-esr", "firefox"), extraPrefsFirefox: { "network.dns.disabled": true } },
]) {
  test(options.browser, async (t) => {
    const browser = await puppeteer.launch({ ...options, timeout: 120_000, defaultViewport: { width: 360, height: 640 } });
    t.after(() => browser.close());

    async function open(query) {
      const page = await browser.newPage();
      await page.goto(`${site.resolvedUrls.local[0]}?${new URLSearchParams({ api, ...query })}`);
      await page.evaluate(axe.source);
      /** Waits for a part of the element, and holds the page to axe. */
      const part = async (selector) => {
        const found = await page.waitForSelector(`phone-otp >>> ${selector}`, { visible: true });
        const violations = await page.evaluate(async () => (await window.axe.run({ preload: false })).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`));
        assert.deepEqual(violations, []);
        return found;
      };
      const submit = async () => {
        await page.click("#continue");
        return (await page.waitForSelector("#continue:not([data-submitted=''])")).evaluate((button) => ({ ...button.dataset }));
      };
      return { page, part, submit };
    }

    for (const query of [{}, { dark: "", lang: "ar", dir: "rtl" }]) {
      await t.test(`sign-up ${JSON.stringify(query)}`, async () => {
        const { page, part, submit } = await open(query);
        await (await part("[part=country]")).click();
        await (await part("[part=search]")).type("united states\n");
        await page.keyboard.type("4155552671\n");
        await (await part("[part~=code-input]")).type((await code()) === "000000" ? "111111" : "000000");
        assert.match(await (await part("[part=error]:not(:empty)")).evaluate((error) => error.textContent), query.lang ? /الرمز/ : /isn’t right/);
        assert.equal(await page.evaluate(() => document.forms[0].checkValidity()), false);
        await page.keyboard.type(await code());
        await part("[part=done]");
        const { verified, submitted } = await submit();
        assert.equal(submitted, verified);
        assert.equal((await backend.consume({ challengeId: submitted, purpose: "verify-phone-fan" })).phone, phone);
      });
    }

    await t.test("second factor", async () => {
      const account = { phone, purpose: "login-2fa", subject: "user-1" };
      const { part, submit } = await open({ challenge: (await backend.start(account)).challengeId });
      assert.match(await (await part("[part=hint]:not(:empty)")).evaluate((hint) => hint.textContent), /•••.2671/);
      await (await part("[part~=code-input]")).type(await code());
      await part("[part=done]");
      assert.equal((await backend.consume({ ...account, challengeId: (await submit()).submitted })).subject, "user-1");
    });

    /** Opens a framework's profile form. An error in the page, such as a hydration mismatch, fails the test. */
    async function openProfile(t, framework) {
      const page = await browser.newPage();
      const errors = [];
      page.on("pageerror", (error) => errors.push(error));
      t.after(() => assert.deepEqual(errors, []));
      await page.goto(`${site.resolvedUrls.local[0]}${framework}/?${new URLSearchParams({ api, token })}`);
      const sees = async (selector, text) => page.waitForFunction(
        (found, text) => found.checkVisibility() && found.textContent === text, {}, await page.waitForSelector(selector, { visible: true }), text,
      );
      const verify = async () => {
        await sees("phone-otp >>> [part=button]", "Send my code");
        await page.click("phone-otp >>> [part=button]");
        await (await page.waitForSelector("phone-otp >>> [part~=code-input]", { visible: true })).type(await code());
        await sees("#verified", phone);
      };
      return { page, sees, verify };
    }

    await t.test("React, rendered on the server and hydrated late", async (t) => {
      const { page, sees, verify } = await openProfile(t, "react");
      await page.evaluate(() => window.hydrate());
      await verify();

      await page.reload();
      await page.waitForNetworkIdle();
      await page.evaluate(() => window.hydrate());
      await sees("#verified", phone);

      const challengeId = await page.$eval("phone-otp", (otp) => otp.value);
      await page.type("[name=email]", "taken@example.com\n");
      await sees("#outcome", "That email is taken.");
      await sees("phone-otp >>> [part=done] b", "Phone number verified");
      await page.type("[name=email]", "free@example.com\n");
      await sees("#outcome", `Saved ${challengeId}`);
      await sees("#verified", phone);
      assert.equal((await backend.consume({ challengeId, purpose: "verify-phone-profile", subject: "user-1" })).phone, phone);
    });

    await t.test("Vue", async (t) => {
      const { page, verify } = await openProfile(t, "vue");
      for (const disabled of [true, false]) {
        await page.click("#lock");
        assert.equal(await page.$eval("phone-otp >>> [part~=phone-input]", (input) => input.matches(":disabled")), disabled);
      }
      await verify();
      assert.equal(await page.evaluate(() => new FormData(document.forms[0]).get("challengeId").length), 36);
    });
  });
}
