// Choosing, loading and speaking a language.
import { load, tags } from "./locales/index.js";
import { messages } from "./messages.js";

/** @typedef {{tag: string, words: Readonly<Record<string, string>>}} Locale */

/** @type {Locale} */
export const english = { tag: "en", words: messages };

/** @param {Locale} locale */
export const isRightToLeft = ({ tag }) => ["ar", "fa", "he", "ur"].includes(tag);

/**
 * The translations leave these out, and use a message that means nearly the same. Any other that they lack is "service.internal".
 * @type {Record<string, string>}
 */
const SAID_AS = {
  "resend.busy": "phone.busy",
  "auth.otp.send.rate_limit": "throttle.limit_exceeded",
  "auth.otp.resend.cooldown": "throttle.limit_exceeded",
  "auth.otp.resend.not_found": "auth.otp.verify.expired",
  "auth.challenge.not_found": "auth.otp.verify.expired",
};

/**
 * The language of an element, also across shadow roots.
 * @param {Element} element
 * @returns {string | undefined}
 */
export function languageOf(element) {
  const root = element.getRootNode();
  return element.closest("[lang]")?.getAttribute("lang") || (root instanceof ShadowRoot ? languageOf(root.host) : undefined);
}

/**
 * The tag of the translation for a page's lang, if there is one.
 * @param {string} [language]
 */
export function chooseTag(language = "") {
  const [base] = language.toLowerCase().split(/[-_]/);
  const traditional = base === "zh" && !/hans/i.test(language) && /hant|tw|hk|mo/i.test(language);
  return tags.find((tag) => tag === (traditional ? "zh-Hant" : base));
}

/**
 * English stands in for a translation that cannot be fetched.
 * @param {string} tag
 * @returns {Promise<Locale>}
 */
export const loadLocale = (tag) => load(tag).then((module) => ({ tag, words: module.default }), () => english);

/**
 * @param {number} seconds
 * @param {string} [language]
 * @returns {string}
 */
function inWords(seconds, language) {
  /** @type {[number, Intl.RelativeTimeFormatUnit]} */
  const [size, unit] = seconds > 5400 ? [3600, "hour"] : seconds > 90 ? [60, "minute"] : [1, "second"];
  try {
    return new Intl.RelativeTimeFormat(language).format(Math.ceil(seconds / size), unit);
  } catch {
    // A page's lang need not be a well-formed tag.
    return inWords(seconds, "en");
  }
}

/** @typedef {(key: string, vars?: Record<string, string | number>) => string} Say */

/**
 * @param {Locale} locale
 * @param {Record<string, string>} own The page's replacements.
 * @param {string} [pageLanguage] The language of those.
 * @returns {Say}
 */
export const speaker = ({ tag, words }, own, pageLanguage) => (key, vars = {}) => {
  const general = own["service.internal"] ?? words["service.internal"];
  const template = own[key] ?? words[key] ?? words[SAID_AS[key]] ?? (messages[key] === "" ? "" : general);
  // A refusal by a proxy in front of the API may name no wait.
  const seconds = Number(vars.retryAfterSeconds ?? 60);
  return template.replace(/\{(\w+)\}/g, (whole, name) =>
    name === "wait" ? inWords(seconds, own[key] ? pageLanguage : tag) : String(vars[name] ?? whole),
  );
};
