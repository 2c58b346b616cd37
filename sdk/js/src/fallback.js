// With channel="auto", a code that WhatsApp could not carry is asked for by SMS. The server never does that by itself.

/** @import { State } from "./flow.js" */

/**
 * Whether WhatsApp has just failed, and SMS is on offer.
 * @param {State} state
 */
export function needsText({ challenge, error, tried, undelivered }) {
  // A refusal lists the channels other than the one it is about, so "auto" then stood for WhatsApp.
  const refused = error?.channels.includes("sms");
  if (!challenge) return tried === "auto" && refused;
  const { chosen, channel, channels, resendAt } = challenge;
  return !chosen && channel === "whatsapp" && resendAt !== null && (refused || (undelivered && channels?.includes("sms")));
}
