// Twilio's own Node SDK, changed only as docs/from-twilio.md says.
import assert from "node:assert/strict";
import { test } from "node:test";
import twilio from "twilio";
import { startApi } from "./stack.js";

const ZEROS = "0".repeat(32);
const to = "+15551234567";

function service(api, password = "local") {
  const client = twilio(`AC${ZEROS}`, password);
  client.verify.baseUrl = api.url;
  return client.verify.v2.services(`VA${ZEROS}`);
}

test("twilio-node creates, fetches, checks and cancels", async (t) => {
  const api = await startApi(t);
  const verify = service(api);
  assert.equal((await verify.fetch()).codeLength, 6);

  const created = await verify.verifications.create({ to, channel: "sms", locale: "de", customFriendlyName: "Acme", deviceIp: "203.0.113.7" });
  const code = await api.code();
  assert.deepEqual([created.status, created.valid, created.dateCreated instanceof Date], ["pending", false, true]);
  assert.match((await api.texts())[0].message, /^Acme: .*[Cc]ode/);
  assert.equal((await verify.verificationChecks.create({ to, code: await api.wrongCode() })).status, "pending");
  assert.equal((await verify.verifications.create({ to, channel: "sms" })).sid, created.sid);
  const fetched = await verify.verifications(created.sid).fetch();
  assert.deepEqual([fetched.sendCodeAttempts.length, fetched.url], [2, `${api.url}/v2/Services/VA${ZEROS}/Verifications/${created.sid}`]);

  const checked = await verify.verificationChecks.create({ verificationSid: created.sid, code });
  assert.deepEqual([checked.status, checked.valid], ["approved", true]);
  await assert.rejects(verify.verificationChecks.create({ to, code }), { status: 404, code: 20404 });

  await verify.verifications.create({ to, channel: "sms" });
  assert.equal((await verify.verifications(to).update({ status: "canceled" })).status, "canceled");
  await assert.rejects(verify.verifications.create({ to, channel: "call" }), { status: 400, code: 60223, message: /channels.offered/ });
  await assert.rejects(service(api, "wrong").fetch(), { status: 401, code: 20003 });
});
