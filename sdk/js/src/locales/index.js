export const tags = "ar de es fa fr he hi id it ja ko nl pl pt ru th tr uk ur vi zh zh-Hant".split(" ");

/**
 * Fetches one translation. A bundler needs each import spelt out. The single-file build has no bundler after it, and
 * looks for a locales folder beside itself.
 * @type {(tag: string) => Promise<{default: Record<string, string>}>}
 */
export const load = /** @type {{PHONE_OTP_SINGLE_FILE?: true}} */ (globalThis).PHONE_OTP_SINGLE_FILE
  ? (tag) => import(import.meta.url.replace(/[^/]*$/, `locales/${tag}.js`))
  : (tag) => /** @type {Record<string, () => ReturnType<typeof load>>} */ ({
    "ar": () => import("./ar.js"),
    "de": () => import("./de.js"),
    "es": () => import("./es.js"),
    "fa": () => import("./fa.js"),
    "fr": () => import("./fr.js"),
    "he": () => import("./he.js"),
    "hi": () => import("./hi.js"),
    "id": () => import("./id.js"),
    "it": () => import("./it.js"),
    "ja": () => import("./ja.js"),
    "ko": () => import("./ko.js"),
    "nl": () => import("./nl.js"),
    "pl": () => import("./pl.js"),
    "pt": () => import("./pt.js"),
    "ru": () => import("./ru.js"),
    "th": () => import("./th.js"),
    "tr": () => import("./tr.js"),
    "uk": () => import("./uk.js"),
    "ur": () => import("./ur.js"),
    "vi": () => import("./vi.js"),
    "zh": () => import("./zh.js"),
    "zh-Hant": () => import("./zh-Hant.js"),
  })[tag]();
