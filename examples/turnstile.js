// Gives a <phone-otp> element a Turnstile captcha, which appears only when the API demands one.
// The page must also load https://challenges.cloudflare.com/turnstile/v0/api.js?render=explicit.

/**
 * @typedef {object} Turnstile The part of window.turnstile that this uses.
 * @property {(container: HTMLElement, options: object) => string} render
 * @property {(widget: string) => void} remove
 */

/**
 * @param {import("../sdk/js/types/index.js").PhoneOtpElement} otp
 * @param {Turnstile} turnstile
 * @param {string} sitekey
 */
export function offerCaptcha(otp, turnstile, sitekey) {
  otp.getCaptchaToken = async ({ required }) => {
    if (!required) return undefined;
    const box = document.createElement("div");
    otp.after(box);
    let widget = "";
    try {
      return await new Promise((resolve, reject) => {
        widget = turnstile.render(box, { sitekey, action: "send-otp", callback: resolve, "error-callback": reject });
      });
    } finally {
      turnstile.remove(widget);
      box.remove();
    }
  };
}
