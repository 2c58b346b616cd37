import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { inRepo, startApi } from "../browser/stack.js";
import { packages, startEmulator, startFunction, startLambda } from "./emulator.js";

const phone = "+447400123456";
const settings = { "auth.public_purposes": ["verify-phone-fan", "sign-in"], "throttle.send": "20/10m" };
const notVerified = { name: "UserLambdaValidationException", message: /^PreSignUp failed with error auth\.cognito\.phone_not_verified: / };

/** The manual's functions and its client, pointed at an endpoint. */
function manual(endpoint, clientId = "any") {
  const [, code] = readFileSync(inRepo("docs/cognito.md"), "utf8").match(/```js\n(.*?)```/s);
  const file = join(packages, `${crypto.randomUUID()}.js`);
  const pointed = code.replace("{ region:", `{ endpoint: "${endpoint}", region:`).replace("YOUR_APP_CLIENT_ID", clientId);
  assert.ok(pointed.includes(endpoint), "the client would call AWS");
  writeFileSync(file, `${pointed}export { cognito };`);
  return import(pathToFileURL(file));
}

/** What the element's otp-verified event holds. */
async function verified(api, purpose, number = phone) {
  const post = async (route, body) => (await fetch(`${api.url}/api/v1/auth/${route}`, { method: "POST", body: JSON.stringify(body) })).json();
  const { challengeId } = (await post("send-otp", { phone: number, purpose })).data;
  assert.ok((await post("verify-otp", { challengeId, code: await api.code() })).success);
  return { challengeId, phone: number };
}

test("the manual's code signs up and signs in on the local server", async (t) => {
  const api = await startApi(t, { settings });
  const { signUp, signIn } = await manual(`${api.url}/dev/cognito/`);
  const [up, into] = [await verified(api, "verify-phone-fan"), await verified(api, "sign-in")];
  assert.equal(await signIn(into), undefined);
  await assert.rejects(signUp(into), notVerified);

  const { UserConfirmed, UserSub } = await signUp(up);
  assert.equal(UserConfirmed, true);
  await assert.rejects(signUp(up), { name: "UsernameExistsException" });
  assert.equal(await signIn({ ...(await verified(api, "sign-in", "+447400123457")), phone }), undefined);
  const { IdToken } = await signIn(into);
  assert.equal(JSON.parse(Buffer.from(IdToken.split(".")[1], "base64url")).sub, UserSub);
  assert.equal(await signIn(into), undefined);

  await api.reset();
  assert.equal(await signIn(await verified(api, "sign-in")), undefined);
});

test("the local server ends a session at the third wrong answer, and lets any page call", async (t) => {
  const endpoint = `${(await startApi(t)).url}/dev/cognito/`;
  const { cognito } = await manual(endpoint);
  const answer = ({ Session }) =>
    cognito.respondToAuthChallenge({ ClientId: "any", Session, ChallengeName: "CUSTOM_CHALLENGE", ChallengeResponses: { USERNAME: phone, ANSWER: "no" } });
  const first = await cognito.initiateAuth({ ClientId: "any", AuthFlow: "CUSTOM_AUTH", AuthParameters: { USERNAME: phone } });
  await assert.rejects(answer(await answer(await answer(first))), { name: "NotAuthorizedException", message: /^Incorrect/ });
  await assert.rejects(answer(first), { name: "NotAuthorizedException", message: /^Invalid session/ });
  await assert.rejects(cognito.initiateAuth({ ClientId: "any", AuthFlow: "USER_SRP_AUTH" }), { name: "InvalidParameterException" });
  await assert.rejects(cognito.getUser({ AccessToken: "any" }), { name: "UnknownOperationException" });

  const { headers } = await fetch(endpoint, { method: "OPTIONS", headers: { "Access-Control-Request-Headers": "x-amz-target" } });
  assert.deepEqual([headers.get("Access-Control-Allow-Origin"), headers.get("Access-Control-Allow-Headers")], ["*", "x-amz-target"]);
});

test("the manual's code signs up on cognito-local", async (t) => {
  const [api, lambda] = [await startApi(t, { settings }), await startLambda(t)];
  const endpoint = await startEmulator(t, lambda);
  const { cognito } = await manual(endpoint);
  const UserPoolId = (await cognito.createUserPool({ PoolName: "users" })).UserPool.Id;
  const { ClientId } = (await cognito.createUserPoolClient({ UserPoolId, ClientName: "web" })).UserPoolClient;
  startFunction(t, { lambda, api: api.url, pool: UserPoolId });
  const { signUp } = await manual(endpoint, ClientId);

  const proof = await verified(api, "verify-phone-fan");
  await assert.rejects(signUp({ ...proof, phone: "+447400123457" }), notVerified);
  await signUp(proof);
  const user = await cognito.adminGetUser({ UserPoolId, Username: phone });
  assert.deepEqual([user.UserStatus, user.UserAttributes.find(({ Name }) => Name === "phone_number_verified").Value], ["CONFIRMED", "true"]);

  const other = { ClientId, Username: "other", Password: "Aa1!aaaaaaaa", ClientMetadata: { challengeId: proof.challengeId } };
  await assert.rejects(cognito.signUp({ ...other, UserAttributes: [{ Name: "phone_number", Value: phone }] }), notVerified);
  assert.equal((await cognito.signUp({ ...other, UserAttributes: [{ Name: "email", Value: "a@example.com" }] })).UserConfirmed, false);
});
