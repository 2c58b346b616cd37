// Which sentences fit a state.
import { offers } from "./channel-offers.js";
import { EXHAUSTED, VERIFY_AGAIN, WRONG_CODE } from "./flow.js";
import { messages } from "./messages.js";

/** @import { Scene } from "./view.js" */

const NOT_ALLOWED = "auth.otp.send.destination_not_allowed";
const BAD_PHONE = ["phone.invalid", "phone.too_short", "phone.doubtful", "phone.no_country", NOT_ALLOWED];
const BAD_CODE = ["code.invalid", WRONG_CODE];
const NOT_ERRORS = ["", "resend.sent", VERIFY_AGAIN];

/**
 * The key of a message's wording for a channel.
 * @param {string} key
 * @param {import("../types/client.js").ChannelChoice} [channel]
 */
export function keyFor(key, channel = "sms") {
  if (channel === "sms") return key;
  // Only a text can be answered with START.
  if (key === "phone.opted_out" && channel !== "auto") key = NOT_ALLOWED;
  return [`${key}.${channel}`, `${key}.other`].find((variant) => variant in messages) ?? key;
}

/**
 * Keeps a number's groups in order within right-to-left text, and on one line.
 * @param {string} phone
 */
export const isolate = (phone) => `\u2066${phone.replaceAll(" ", "\u00a0")}\u2069`;

/**
 * The line under the label.
 * @param {Scene} scene
 */
export function hintText({ state: { challenge, stale, undelivered }, fixedPhone, callingCode, channel, say }) {
  if (!challenge) {
    const own = fixedPhone ? "" : callingCode ? say("phone.hint_national", { callingCode }) : say("phone.hint");
    return channel === "auto" ? `${own} ${say("channel.auto")}`.trim() : own;
  }
  // The server is about to say whether such a message is still of use.
  if (!challenge.phone || (stale && Number(challenge.expiresAt) < Date.now())) return "";
  // A call that has failed can no longer be answered.
  const past = challenge.sentEarlier || (undelivered && challenge.channel === "call");
  return say(keyFor(past ? "code.hint_earlier" : "code.hint", challenge.channel), { phone: isolate(challenge.phone) });
}

/**
 * The line under the field.
 * @param {Scene} scene
 * @param {string} country The one that the number is read in, if it names none.
 */
export function noticeOf(scene, country) {
  const { state: { challenge, notice, error, fellBack, tried = challenge?.channel }, busy, say } = scene;
  const exhausted = challenge?.attemptsRemaining === 0 && !challenge.verified;
  const key = busy ? "" : (notice ?? (exhausted ? EXHAUSTED : ""));
  const badPhone = !challenge && BAD_PHONE.includes(key);
  const sentences = [
    fellBack && !busy && say("channel.fell_back"),
    key && say(keyFor(key, tried), error?.vars),
    badPhone && country && say("phone.country", { country }),
    challenge?.resent && (key === WRONG_CODE || key === "resend.sent") && say(keyFor("code.newest", tried)),
    key && offers(scene).some((channel) => error?.channels.includes(channel)) && say("channel.try_another"),
  ];
  return { text: sentences.filter(Boolean).join(" "), isError: !NOT_ERRORS.includes(key), blamesInput: badPhone || BAD_CODE.includes(key) };
}
