import { findCode } from "./digits.js";
import { readPhone, regionByCallingCode, regionById } from "./phones.js";
import { newKey, OtpError, request, routeUrl } from "./request.js";

/** @import { ChannelChoice, ClientOptions, Described, Issued, SendRequest } from "../types/client.js" */

export { Purpose } from "./purpose.js";
export { OtpError };

const CAPTCHA_REQUIRED = "auth.otp.send.captcha_required";

/**
 * Runs one of the page's hooks, and reports its failure under key.
 * @template T
 * @param {string} key
 * @param {() => T} hook
 */
async function ask(key, hook) {
  try {
    return await hook();
  } catch (cause) {
    throw new OtpError(key, { cause });
  }
}

/**
 * Calls the public routes. Every method rejects with an OtpError. Input that cannot be right is
 * refused here, because the server counts it against the caller's limit.
 */
export class OtpClient {
  #api;
  #options;

  /**
   * @param {string} api The stack's ApiUrl, or "" for this origin.
   * @param {ClientOptions} [options]
   */
  constructor(api, options = {}) {
    this.#api = api;
    this.#options = options;
  }

  /**
   * @param {SendRequest} request
   * @returns {Promise<Issued & {phone: string}>}
   */
  async send({ phone, purpose, region, locale, channel, idempotencyKey = newKey() }) {
    const number = readPhone(phone, region ? regionById(region) : regionByCallingCode(String(this.#options.callingCode)));
    const token = await ask("auth.unauthorized", () => this.#options.getToken?.());
    return this.#deliver("send-otp", { ...number, purpose, locale, channel, idempotencyKey }, token);
  }

  /**
   * @param {string} challengeId
   * @param {string} typed
   * @returns {Promise<void>}
   */
  async verify(challengeId, typed) {
    const code = findCode(typed);
    if (!code) throw new OtpError("code.invalid");
    await this.#call("verify-otp", { challengeId, code });
  }

  /**
   * @param {string} challengeId
   * @param {{channel?: ChannelChoice}} [options]
   * @returns {Promise<Issued & {resendCount: number}>}
   */
  resend(challengeId, { channel } = {}) {
    return this.#deliver("resend-otp", { challengeId, channel });
  }

  /**
   * @param {string} challengeId
   * @returns {Promise<Described>}
   */
  challenge(challengeId) {
    return this.#call(`challenge/${encodeURIComponent(challengeId)}`);
  }

  /**
   * Calls a route that sends a code, and once more if it demands a captcha.
   * @param {string} route
   * @param {object} body
   * @param {string} [token]
   */
  async #deliver(route, body, token) {
    /** @param {boolean} required */
    const solve = (required) => ask(CAPTCHA_REQUIRED, () => this.#options.getCaptchaToken?.({ required }));
    const offered = await solve(false);
    try {
      return await this.#call(route, { ...body, captchaToken: offered }, token);
    } catch (error) {
      const captchaToken = error instanceof OtpError && error.key === CAPTCHA_REQUIRED && (await solve(true));
      if (!captchaToken) throw error;
      return this.#call(route, { ...body, captchaToken }, token);
    }
  }

  /**
   * @param {string} route
   * @param {object} [body]
   * @param {string} [token]
   */
  #call(route, body, token) {
    // The API ignores Content-Type, and naming JSON would cost a CORS preflight.
    const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
    return request(routeUrl(this.#api, route), { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
  }
}
