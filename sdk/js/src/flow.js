// The steps of a verification. Each takes what is known, asks the server, and gives the next state.
import { pause } from "./request.js";
import { hasLapsed, receiptLooks, times, verifiedTimes } from "./timing.js";

/** @import { Channel, ChannelChoice, Described, Issued, OtpClient, OtpError } from "../types/client.js" */

/**
 * @typedef {object} Challenge What the element keeps across a reload.
 * @property {string} id
 * @property {string} phone The number that the code went to, or its mask. It is "" until the server has told.
 * @property {Channel} [channel] The newest message's.
 * @property {Channel[]} [channels] All that it may use.
 * @property {boolean} [chosen] Whether the user has picked a channel, or the element has fallen back. It then never switches by itself.
 * @property {number} [attemptsRemaining] Absent until a code has been wrong.
 * @property {number | null} resendAt Null when no resend can succeed.
 * @property {Partial<Record<ChannelChoice, number>>} [blockedUntil] Waits that hold for one channel only.
 * @property {number} [expiresAt]
 * @property {number[]} [lookAt] When to ask for what comes late: a message's receipt, or the consume window.
 * @property {boolean} [sentEarlier] Whether the user has sent the number again, and no new message is known to have gone.
 * @property {boolean} [resent] Whether the user may hold an older code too.
 * @property {boolean} [verified]
 * @property {number} [verifiedAt] By this device's clock.
 * @property {number} [consumeBy]
 *
 * @typedef {object} State
 * @property {Challenge} [challenge] Absent while the element asks for a number.
 * @property {string} [notice] The key of a message to show.
 * @property {OtpError} [error] What caused the notice.
 * @property {ChannelChoice} [tried] The channel that the notice is about. Default: the challenge's.
 * @property {boolean} [fellBack] Whether the element asked for this text by itself.
 * @property {boolean} [undelivered] Whether a receipt says that the newest message failed.
 * @property {boolean} [stale] Whether the server may know more.
 * @property {boolean} [unconfirmed] Whether it could not be asked if a verified challenge still holds.
 */

export const EXHAUSTED = "auth.otp.verify.attempts_exhausted";
export const WRONG_CODE = "auth.otp.verify.invalid";
const EXPIRED = "auth.otp.verify.expired";
export const VERIFY_AGAIN = "verify.again";

/**
 * Whether the element may say "verified".
 * @param {State} state
 */
export const isConfirmed = ({ challenge, stale, unconfirmed }) => Boolean(challenge?.verified && !stale && !unconfirmed);

/**
 * @param {Issued} reply
 * @param {string} phone
 * @returns {Challenge}
 */
export const issued = (reply, phone) => ({
  id: reply.challengeId, phone, channel: reply.channel, channels: reply.channels, ...times(reply),
  lookAt: reply.receiptExpected ? receiptLooks(reply.channel) : [],
});

/**
 * The part of a state that makes its notice.
 * @param {State} state
 */
const told = ({ notice, error, tried, fellBack }) => ({ notice, error, tried, fellBack });

/**
 * The notice for a message that was refused.
 * @param {OtpError} error
 */
export function refusal({ key, vars, details }) {
  const badPhone = details.find((detail) => detail.startsWith("phone "));
  if (badPhone) return /ambiguous/.test(badPhone) ? "phone.no_country" : /too short/.test(badPhone) ? "phone.too_short" : "phone.invalid";
  return vars.optedOut ? "phone.opted_out" : key;
}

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
  const verified = () => ({ challenge: { ...challenge, verified: true, ...verifiedTimes() } });
  // An earlier try succeeded, perhaps long ago or in another tab.
  const verifiedEarlier = () => refresh(client, challenge, { stale: true }, verified());
  return client.verify(challenge.id, code).then(
    verified,
    async (/** @type {OtpError} */ error) => {
      const failed = { error, notice: error.key };
      const mayHaveSucceeded = error.uncertain || [EXHAUSTED, EXPIRED].includes(error.key);
      if (mayHaveSucceeded && (await turnsOutVerified(client, challenge.id))) return verifiedEarlier();
      switch (error.key) {
        case "auth.otp.verify.already_used":
          return verifiedEarlier();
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
 * @param {ChannelChoice} [channel] By default the one that the user sees named, even if another tab has changed it since.
 * @returns {Promise<State>}
 */
export const resend = (client, challenge, channel = challenge.channel) =>
  client.resend(challenge.id, { channel }).then(
    (reply) => ({
      challenge: { ...issued(reply, challenge.phone || reply.phoneMask), resent: true, chosen: challenge.chosen },
      notice: "resend.sent",
      tried: reply.channel,
    }),
    (/** @type {OtpError} */ error) => {
      const failed = { error, tried: channel, notice: error.uncertain ? "resend.uncertain" : refusal(error) };
      const wait = error.vars.retryAfterSeconds;
      const until = Date.now() + wait * 1000;
      if (wait && channel && error.channels.length) {
        return { ...failed, challenge: { ...challenge, blockedUntil: { ...challenge.blockedUntil, [channel]: until } } };
      }
      if (wait) return { ...failed, challenge: { ...challenge, resendAt: until } };
      return { ...failed, challenge: { ...challenge, resent: challenge.resent || error.uncertain }, stale: true };
    },
  );

/**
 * @param {Described} reply
 * @param {Challenge} challenge
 * @param {State} state
 * @returns {State}
 */
function described(reply, challenge, state) {
  const { channel, channels, deliveryFailed: undelivered } = reply;
  const fresh = issued(reply, reply.phoneMask);
  const current = { ...fresh, ...challenge, ...times(reply), channel, channels, phone: challenge.phone || reply.phoneMask };
  // A resend whose reply was lost has a receipt to come.
  if (channel !== challenge.channel) current.lookAt = fresh.lookAt;
  if (reply.status === "verified") {
    // A page that consumes at once keeps its tick for as long as the user stays.
    if ((reply.consumed && state.stale) || hasLapsed(current)) return { notice: VERIFY_AGAIN };
    return { challenge: { ...current, verified: true, lookAt: [] } };
  }
  if (reply.status === "exhausted" && !reply.resendAvailableAt) return { notice: EXHAUSTED };
  if (reply.status === "exhausted" || "attemptsRemaining" in challenge) current.attemptsRemaining = reply.attemptsRemaining;
  if (!undelivered || state.error) return { ...told(state), challenge: current, undelivered };
  return { challenge: { ...current, lookAt: [] }, undelivered, tried: channel, notice: reply.optedOut ? "phone.opted_out" : "delivery.failed" };
}

/**
 * Without an answer a pending challenge stands, since its code may still work.
 * @param {OtpError} failure
 * @param {Challenge} challenge
 * @param {State} state
 * @returns {State}
 */
function unanswered(failure, challenge, state) {
  if (challenge.verified && state.stale) return { challenge, unconfirmed: true, notice: failure.key, error: failure };
  // Nothing is known yet of a backend's challenge, so look again, and meanwhile let the user try a resend.
  return { ...told(state), challenge: challenge.phone ? challenge : { lookAt: receiptLooks(), ...challenge, resendAt: Date.now() } };
}

/**
 * Corrects a state by the server's.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @param {State} state
 * @param {State} [presumed] What to take as true if the server does not answer.
 * @returns {Promise<State>}
 */
export const refresh = (client, challenge, state, presumed) =>
  client.challenge(challenge.id).then(
    (reply) => described(reply, challenge, state),
    (/** @type {OtpError} */ failure) => {
      const gone = failure.key === "auth.challenge.not_found" || failure.key === "validation.failed";
      if (gone) return { notice: challenge.verified ? VERIFY_AGAIN : failure.key };
      return presumed ?? unanswered(failure, challenge, state);
    },
  );
