// When things are due. This device's clock may be wrong, so wherever it can, it only decides when to ask the server.

/** @import { Channel, Described, Issued } from "../types/client.js" */
/** @import { Challenge } from "./flow.js" */

/** Bounds the harm of a slow device clock. If the wait is really longer, a resend is told so. */
const LONGEST_COOLDOWN_MS = 60_000;
/** Most receipts come within seconds, and each look counts against the client's limit. */
const RECEIPT_LOOKS_MS = [4000, 15_000];
/** A call rings for a while before it counts as unanswered. */
const CALL_LOOKS_MS = [...RECEIPT_LOOKS_MS, 40_000, 70_000];
/** Verify's reply lacks the consume window. A page that moves on at once is spared the look for it. */
const WINDOW_LOOK_MS = 2000;
/** Stands in until the server has told the window. */
const SHORT_WINDOW_MS = 60_000;
/** Bounds the harm of a slow device clock. */
const DEFAULT_WINDOW_MS = 600_000;
/** For a device whose clock says that time is up, while the server says that it is not, or does not answer. */
const RECHECK_MS = 60_000;

/** @param {Channel} [channel] */
export const receiptLooks = (channel) => (channel === "call" ? CALL_LOOKS_MS : RECEIPT_LOOKS_MS).map((ms) => Date.now() + ms);

/** The times of a challenge whose code has just been accepted. */
export const verifiedTimes = () => ({ verifiedAt: Date.now(), lookAt: [Date.now() + WINDOW_LOOK_MS] });

/** @param {Issued & Partial<Described>} reply */
export const times = ({ resendAvailableAt, expiresAt, consumeBy }) => ({
  resendAt: resendAvailableAt ? Math.min(Date.parse(resendAvailableAt), Date.now() + LONGEST_COOLDOWN_MS) : null,
  expiresAt: Date.parse(expiresAt),
  consumeBy: consumeBy ? Date.parse(consumeBy) : undefined,
});

/**
 * @param {Challenge} [challenge]
 * @param {Channel} [channel]
 */
export function secondsToResend(challenge, channel = challenge?.channel ?? "sms") {
  const at = Math.max(challenge?.resendAt ?? 0, challenge?.blockedUntil?.[channel] ?? 0);
  return Math.max(0, Math.ceil((at - Date.now()) / 1000));
}

/**
 * The moments at which a verified challenge's consume window may end.
 * @param {Challenge} challenge
 */
const windowEnds = ({ verifiedAt = Infinity, consumeBy = verifiedAt + SHORT_WINDOW_MS }) => [consumeBy, verifiedAt + DEFAULT_WINDOW_MS];

/** @param {Challenge} challenge */
export const mayHaveLapsed = (challenge) => windowEnds(challenge).some((time) => time <= Date.now());

/**
 * Whether the window has closed on a challenge that the server still shows, as it does until the code expires.
 * A clock by which it had closed before the code was typed is wrong, and is ignored.
 * @param {Challenge} challenge
 */
export const hasLapsed = ({ consumeBy = Infinity, expiresAt = 0, verifiedAt = 0 }) =>
  consumeBy < expiresAt && verifiedAt < consumeBy && consumeBy <= Date.now();

/**
 * How long until the server should be asked about a challenge, in milliseconds.
 * @param {Challenge} challenge
 */
export function untilNextLook(challenge) {
  const now = Date.now();
  const { verified, lookAt = [], expiresAt = 0, consumeBy } = challenge;
  const ends = (verified ? windowEnds(challenge) : [expiresAt + 500]).filter(Number.isFinite);
  // A clock is more often wrong by a second than by minutes, so the wait after a missed end starts short, and doubles.
  const waits = ends.map((time) => (time > now ? time - now : verified ? Math.min(now - time + 1000, RECHECK_MS) : RECHECK_MS));
  if (verified && !consumeBy) waits.push(RECHECK_MS);
  return Math.min(...waits, ...lookAt.filter((time) => time > now).map((time) => time - now));
}
