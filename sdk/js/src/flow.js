// The steps of a verification. Each takes what is known, asks the server, and gives the next state.
import { groupPhone } from "./phones.js";
import { pause } from "./request.js";

/** @import { Issued, OtpClient, OtpError, SendRequest } from "../types/client.js" */

/**
 * @typedef {object} Challenge What the element keeps across a reload. Its times are by this device's clock.
 * @property {string} id
 * @property {string} phone The number that was texted, or its mask. It is "" until the server has told.
 * @property {number} [attemptsRemaining] Absent until a code has been wrong.
 * @property {number | null} resendAt Null when no resend can succeed.
 * @property {number} [expiresAt]
 * @property {number[]} [lookAt] When to ask whether a receipt says that the text failed.
 * @property {boolean} [verified]
 *
 * @typedef {object} State
 * @property {Challenge} [challenge] Absent while the element asks for a number.
 * @property {string} [notice] The key of a message to show.
 * @property {OtpError} [error] What caused the notice.
 * @property {boolean} [stale] Whether the server may know more.
 */

export const EXHAUSTED = "auth.otp.verify.attempts_exhausted";
export const WRONG_CODE = "auth.otp.verify.invalid";
const EXPIRED = "auth.otp.verify.expired";

/** Bounds the harm of a slow device clock. If the wait is really longer, a resend is told so. */
const LONGEST_COOLDOWN_MS = 60_000;
/** Most receipts come within seconds, and each look counts against the client's limit. */
const RECEIPT_LOOKS_MS = [4000, 15_000];
/** For a device whose clock says that a code has expired, while the server says that it has not. */
const EXPIRY_RECHECK_MS = 60_000;

const soon = () => RECEIPT_LOOKS_MS.map((ms) => Date.now() + ms);

/** @param {Issued} reply */
const times = ({ resendAvailableAt, expiresAt }) => ({
  resendAt: resendAvailableAt ? Math.min(Date.parse(resendAvailableAt), Date.now() + LONGEST_COOLDOWN_MS) : null,
  expiresAt: Date.parse(expiresAt),
});

/**
 * @param {Issued} reply
 * @param {string} phone
 * @returns {Challenge}
 */
const issued = (reply, phone) => ({ id: reply.challengeId, phone, ...times(reply), lookAt: reply.receiptExpected ? soon() : [] });

/**
 * How long until the server should be asked about a challenge, in milliseconds. Only the server can say
 * that a code has expired, since this device's clock may be wrong.
 * @param {Challenge} challenge
 */
export function untilNextLook({ lookAt = [], expiresAt = 0 }) {
  const now = Date.now();
  const expiry = expiresAt > now ? expiresAt + 500 : now + EXPIRY_RECHECK_MS;
  return Math.min(expiry, ...lookAt.filter((time) => time > now)) - now;
}

/**
 * The notice for a text that was refused.
 * @param {OtpError} error
 */
function refusal({ key, vars, details }) {
  const badPhone = details.find((detail) => detail.startsWith("phone "));
  if (badPhone) return /ambiguous/.test(badPhone) ? "phone.no_country" : /too short/.test(badPhone) ? "phone.too_short" : "phone.invalid";
  return vars.optedOut ? "phone.opted_out" : key;
}

/**
 * @param {OtpClient} client
 * @param {SendRequest} request
 * @param {boolean} repeat Whether its key has been sent before, so that the challenge may be an old one.
 * @returns {Promise<State>}
 */
export const send = (client, request, repeat) =>
  client.send(request).then(
    (reply) => ({ challenge: issued(reply, groupPhone(reply.phone ?? request.phone)), stale: repeat }),
    (/** @type {OtpError} */ error) => ({ error, notice: refusal(error) }),
  );

/**
 * Asks whether a try whose reply was lost has succeeded. While the last attempt is being judged the
 * status is "exhausted", so it asks again for as long as a request can take.
 * @param {OtpClient} client
 * @param {string} id
 */
async function turnsOutVerified(client, id) {
  for (const ms of [0, 500, 1500, 3000, 4000]) {
    await pause(ms);
    const status = await client.challenge(id).then((reply) => reply.status, () => undefined);
    if (status !== "exhausted") return status === "verified";
  }
  return false;
}

/**
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @param {string} code
 * @returns {Promise<State>}
 */
export function verify(client, challenge, code) {
  const verified = { challenge: { ...challenge, verified: true } };
  return client.verify(challenge.id, code).then(
    () => verified,
    async (/** @type {OtpError} */ error) => {
      const failed = { error, notice: error.key };
      const mayHaveSucceeded = error.uncertain || [EXHAUSTED, EXPIRED].includes(error.key);
      if (mayHaveSucceeded && (await turnsOutVerified(client, challenge.id))) return verified;
      switch (error.key) {
        // An earlier try succeeded and its reply was lost.
        case "auth.otp.verify.already_used":
          return verified;
        case EXPIRED:
          return failed;
        case WRONG_CODE:
        case EXHAUSTED: {
          const attemptsRemaining = error.vars.attemptsRemaining ?? 0;
          const next = { error, challenge: { ...challenge, attemptsRemaining } };
          return attemptsRemaining ? { ...next, notice: WRONG_CODE } : { ...next, stale: true };
        }
        default:
          return { ...failed, challenge, stale: error.uncertain };
      }
    },
  );
}

/**
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @returns {Promise<State>}
 */
export const resend = (client, challenge) =>
  client.resend(challenge.id).then(
    (reply) => ({ challenge: issued(reply, challenge.phone || reply.phoneMask), notice: "resend.sent" }),
    (/** @type {OtpError} */ error) => {
      const failed = { error, notice: error.uncertain ? "resend.uncertain" : refusal(error) };
      const wait = error.vars.retryAfterSeconds;
      if (wait) return { ...failed, challenge: { ...challenge, resendAt: Date.now() + wait * 1000 } };
      return { ...failed, challenge, stale: true };
    },
  );

/**
 * Corrects a state by the server's. Without an answer the state stands, since the code may still work.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @param {State} state
 * @returns {Promise<State>}
 */
export const refresh = (client, challenge, { notice, error }) =>
  client.challenge(challenge.id).then(
    (reply) => {
      const current = { ...issued(reply, reply.phoneMask), ...challenge, ...times(reply), phone: challenge.phone || reply.phoneMask };
      if (reply.status === "verified") return { challenge: { ...current, verified: true } };
      if (reply.status === "exhausted" && !reply.resendAvailableAt) return { notice: EXHAUSTED };
      if (reply.status === "exhausted" || "attemptsRemaining" in challenge) current.attemptsRemaining = reply.attemptsRemaining;
      if (!reply.deliveryFailed || error) return { challenge: current, notice, error };
      return { challenge: { ...current, lookAt: [] }, notice: reply.optedOut ? "phone.opted_out" : "delivery.failed" };
    },
    (/** @type {OtpError} */ { key }) => {
      if (key === "auth.challenge.not_found" || key === "validation.failed") return { notice: key };
      // Nothing is known yet of a backend's challenge, so look again, and meanwhile let the user try a resend.
      return { challenge: challenge.phone ? challenge : { lookAt: soon(), ...challenge, resendAt: Date.now() }, notice, error };
    },
  );
