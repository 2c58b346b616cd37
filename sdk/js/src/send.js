// Sending a number. The API answers a repeated idempotency key just as it did the first time, but with no text, so
// this works out which of the two has happened.
import { issued, refresh, refusal, resend } from "./flow.js";
import { groupPhone } from "./phones.js";
import { newKey } from "./request.js";

/** @import { OtpClient, OtpError, SendRequest } from "../types/client.js" */
/** @import { Challenge, State } from "./flow.js" */

/**
 * @typedef {object} Keys
 * @property {string} [key] The idempotency key. It lasts until a challenge ends, so that the same number leads back to its challenge.
 * @property {string[]} [left] That key's challenges which the user has seen, and left by "Wrong number?".
 */

/**
 * The user knows of this challenge's text, and asks for another. It gives no challenge if only a new one can bring that.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @returns {Promise<State>}
 */
async function sendAgain(client, challenge) {
  const state = await resend(client, { ...challenge, sentEarlier: true });
  const key = state.error?.key;
  if (key === "auth.otp.resend.not_found" || key === "auth.otp.resend.cap_reached") return {};
  return key === "auth.otp.resend.cooldown" ? { challenge: state.challenge, stale: true } : state;
}

/**
 * The challenge is new, or else the reply to its send was lost, and it may have ended since.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @returns {Promise<State>}
 */
const checkAlive = (client, challenge) => refresh(client, challenge, { stale: true }, Number(challenge.expiresAt) < Date.now() ? {} : undefined);

/**
 * @param {OtpClient} client
 * @param {SendRequest} request
 * @param {Keys} keys Those of the sends before.
 * @param {(keys: Keys) => void} keep Stores them. It is called before a request goes, in case the page is left.
 * @returns {Promise<State>}
 */
export async function send(client, request, { key, left }, keep) {
  const idempotencyKey = key ?? newKey();
  keep({ key: idempotencyKey, left });
  let challenge;
  try {
    const reply = await client.send({ ...request, idempotencyKey });
    challenge = issued(reply, groupPhone(reply.phone ?? request.phone));
  } catch (thrown) {
    const error = /** @type {OtpError} */ (thrown);
    if (!error.uncertain) keep({ key, left });
    return { error, notice: refusal(error) };
  }
  if (!key) return { challenge };
  const state = await (left?.includes(challenge.id) ? sendAgain : checkAlive)(client, challenge);
  return state.challenge ? state : send(client, request, {}, keep);
}
