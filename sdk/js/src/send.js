// Sending a number. The API answers a repeated idempotency key just as it did the first time, but with no message, so
// this works out which of the two has happened.
import { issued, refresh, refusal, resend } from "./flow.js";
import { groupPhone } from "./phones.js";
import { newKey } from "./request.js";

/** @import { ChannelChoice, OtpClient, OtpError, SendRequest } from "../types/client.js" */
/** @import { Challenge, State } from "./flow.js" */

/**
 * @typedef {object} Keys
 * @property {string} [key] The idempotency key. It lasts until a challenge ends, so that the same number leads back to its challenge.
 * @property {string[]} [left] That key's challenges which the user has seen, and left by "Wrong number?".
 */

/**
 * The user knows of this challenge's message, and asks for another. It gives no challenge if only a new one can bring that.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @param {ChannelChoice} [asked]
 * @returns {Promise<State>}
 */
async function sendAgain(client, challenge, asked = "sms") {
  // "auto" does not go back to a channel that the challenge has left, and never means a call.
  const channel = asked === "auto" && challenge.channel !== "call" ? challenge.channel : asked;
  const state = await resend(client, { ...challenge, sentEarlier: true }, channel);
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
    // Under the same key, a try on another channel counts as the same send.
    if (!error.uncertain && !error.channels.length) keep({ key, left });
    return { error, tried: request.channel, notice: refusal(error) };
  }
  if (!key) return { challenge };
  const state = await (left?.includes(challenge.id) ? sendAgain(client, challenge, request.channel) : checkAlive(client, challenge));
  return state.challenge ? state : send(client, request, {}, keep);
}
