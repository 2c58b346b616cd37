// Which sentences fit a state.
import { EXHAUSTED, VERIFY_AGAIN, WRONG_CODE } from "./flow.js";

/** @import { Scene } from "./view.js" */

const BAD_PHONE = ["phone.invalid", "phone.too_short", "phone.doubtful", "phone.no_country", "auth.otp.send.destination_not_allowed"];
const BAD_CODE = ["code.invalid", WRONG_CODE];
const NOT_ERRORS = ["resend.sent", VERIFY_AGAIN];

/**
 * Keeps a number's groups in order within right-to-left text, and on one line.
 * @param {string} phone
 */
export const isolate = (phone) => `\u2066${phone.replaceAll(" ", "\u00a0")}\u2069`;

/**
 * The line under the label.
 * @param {Scene} scene
 */
export function hintText({ state: { challenge, stale }, fixedPhone, callingCode, say }) {
  if (!challenge) return fixedPhone ? "" : callingCode ? say("phone.hint_national", { callingCode }) : say("phone.hint");
  // The server is about to say whether such a text is still of use.
  if (!challenge.phone || (stale && Number(challenge.expiresAt) < Date.now())) return "";
  return say(challenge.sentEarlier ? "code.hint_earlier" : "code.hint", { phone: isolate(challenge.phone) });
}

/**
 * The line under the field.
 * @param {Scene} scene
 * @param {string} country The one that the number is read in, if it names none.
 */
export function noticeOf({ state: { challenge, notice, error }, busy, say }, country) {
  const exhausted = challenge?.attemptsRemaining === 0 && !challenge.verified;
  const key = busy ? "" : (notice ?? (exhausted ? EXHAUSTED : ""));
  const badPhone = !challenge && BAD_PHONE.includes(key);
  const sentences = [
    key && say(key, error?.vars),
    badPhone && country && say("phone.country", { country }),
    challenge?.resent && (key === WRONG_CODE || key === "resend.sent") && say("code.newest"),
  ];
  return { text: sentences.filter(Boolean).join(" "), isError: !NOT_ERRORS.includes(key), blamesInput: badPhone || BAD_CODE.includes(key) };
}
