// The browser side of phone-otp: a client for the four public routes, and the <phone-otp> element.
// It is one file so that it can be copied into an app as it is.

// Phones and codes

const DIGIT = /\p{Nd}/u;
// The long vowel mark is what Japanese keyboards give for a hyphen.
const SEPARATORS = /[\p{White_Space}\p{Dash}\p{Cf}ー]/gu;

/**
 * Drops spaces, dashes and invisible marks, and writes digits of any script in ASCII.
 * @param {string} text
 */
function clean(text) {
  return text.replace(SEPARATORS, "").replace(/\p{Nd}/gu, (digit) => {
    // Unicode encodes digits in whole runs of 0 to 9, sometimes several runs back to back.
    const point = Number(digit.codePointAt(0));
    let before = 0;
    while (DIGIT.test(String.fromCodePoint(point - before - 1))) before++;
    return String(before % 10);
  });
}

/**
 * A national prefix, as in +44 (0)7400, is left to the server: in some countries it is part of the number.
 * @param {string} text
 * @param {string} [callingCode]
 */
function readPhone(text, callingCode) {
  let phone = clean(text).replace(/[().（）/]/g, "").replace(/^(＋|00)/, "+");
  if (/^\d+$/.test(phone)) {
    if (!callingCode) throw new OtpError("phone.no_country");
    phone = `+${callingCode.replace("+", "")}${phone}`;
  }
  if (!/^\+[1-9]\d{7,14}$/.test(phone)) throw new OtpError("phone.invalid");
  return phone;
}

/** @param {string} text */
const isCode = (text) => /^\d{6}$/.test(clean(text));

// The client

/**
 * @typedef {Record<string, string | number>} Vars
 * @typedef {{challengeId: string, expiresAt: string, attemptsRemaining: number, phoneMask: string,
 *   resendAvailableAt: string | null, receiptExpected?: true}} Issued
 * @typedef {Issued & {purpose: string, status: "pending" | "verified" | "exhausted",
 *   deliveryFailed?: true, optedOut?: true}} Described
 * @typedef {() => string | undefined | Promise<string | undefined>} TokenHook
 * @typedef {(need: {required: boolean}) => string | undefined | Promise<string | undefined>} CaptchaHook
 */

const CAPTCHA_REQUIRED = "auth.otp.send.captcha_required";
/** Longer than the functions' own deadline, so that their answer comes first. */
const TIMEOUT_MS = 15_000;

/** A refusal by the API, input that it would refuse, or no answer ("network"). */
export class OtpError extends Error {
  /**
   * @param {string} key A key of `messages`.
   * @param {{status?: number, message?: string, i18nVars?: Record<string, number>,
   *   details?: {message: string}[], correlationId?: string, cause?: unknown}} [problem]
   */
  constructor(key, problem = {}) {
    super(problem.message ?? key, { cause: problem.cause });
    this.name = "OtpError";
    this.key = key;
    this.status = problem.status ?? 0;
    this.vars = problem.i18nVars ?? {};
    this.details = (problem.details ?? []).map((detail) => detail.message);
    this.correlationId = problem.correlationId;
  }

  /** Whether the request may have taken effect all the same. */
  get uncertain() {
    return this.key === "network" || this.key.startsWith("service.");
  }
}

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
   * @param {{callingCode?: string, getToken?: TokenHook, getCaptchaToken?: CaptchaHook}} [options]
   */
  constructor(api, options = {}) {
    this.#api = api.replace(/\/+$/, "");
    this.#options = options;
  }

  /**
   * @param {{phone: string, purpose: string, locale?: string}} request
   * @returns {Promise<Issued>}
   */
  async send({ phone, purpose, locale }) {
    const body = { phone: readPhone(phone, this.#options.callingCode), purpose, locale };
    const token = await ask("auth.unauthorized", () => this.#options.getToken?.());
    return this.#text("send-otp", body, token);
  }

  /**
   * @param {string} challengeId
   * @param {string} code
   * @returns {Promise<void>}
   */
  async verify(challengeId, code) {
    if (!isCode(code)) throw new OtpError("code.invalid");
    await this.#call("verify-otp", { challengeId, code: clean(code) });
  }

  /**
   * @param {string} challengeId
   * @returns {Promise<Issued & {resendCount: number}>}
   */
  resend(challengeId) {
    return this.#text("resend-otp", { challengeId });
  }

  /**
   * @param {string} challengeId
   * @returns {Promise<Described>}
   */
  challenge(challengeId) {
    return this.#call(`challenge/${encodeURIComponent(challengeId)}`);
  }

  /**
   * Calls a route that texts, and once more if it demands a captcha.
   * @param {string} route
   * @param {object} body
   * @param {string} [token]
   */
  async #text(route, body, token) {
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
  async #call(route, body, token) {
    let response, envelope;
    try {
      response = await fetch(`${this.#api}/api/v1/auth/${route}`, {
        method: body ? "POST" : "GET",
        headers: { ...(body && { "Content-Type": "application/json" }), ...(token && { Authorization: `Bearer ${token}` }) },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      envelope = await response.json();
    } catch (cause) {
      throw new OtpError("network", { status: response?.status, cause });
    }
    if (envelope?.success === true) return envelope.data;
    throw new OtpError(envelope?.error?.i18nKey ?? "service.internal", { ...envelope?.error, status: response.status });
  }
}

// The messages

/**
 * Everything that the element says. {wait} reads like "in 10 minutes".
 * @type {Readonly<Record<string, string>>}
 */
export const messages = {
  "phone.label": "Phone number",
  "phone.hint": "Start with + and your country code.",
  "phone.hint_national": "For a number outside +{callingCode}, start with + and the country code.",
  "phone.submit": "Text me a code",
  "phone.busy": "Sending…",
  "phone.no_country": "We can’t tell which country this number is in. Start it with + and the country code.",
  "phone.invalid": "That doesn’t look like a phone number. Check it and try again.",
  "phone.opted_out": "This number has opted out of our texts. Reply START to our last text, then try again.",
  "delivery.failed": "The text didn’t reach your phone. Check the number, or ask for a new code.",
  "code.label": "6-digit code",
  "code.hint": "We sent a text to {phone}.",
  "code.attempts": "Attempts left: {attemptsRemaining}",
  "code.submit": "Verify",
  "code.busy": "Checking…",
  "code.invalid": "Enter the 6 digits from the text.",
  "code.wrong_number": "Wrong number?",
  "resend.submit": "Send a new code",
  "resend.countdown": "New code in {time}",
  "resend.busy": "Sending…",
  "resend.sent": "We sent a new code.",
  "resend.uncertain": "We couldn’t confirm that a new code was sent. If one arrives, use it.",
  "done": "Phone number verified",
  "restart": "Start again",
  "network": "We couldn’t reach the server. Check your connection and try again.",

  "validation.failed": "Something in the request wasn’t right. Check it and try again.",
  "request.too_large": "That was too long. Shorten it and try again.",
  "throttle.limit_exceeded": "Too many tries. Try again {wait}.",
  "auth.unauthorized": "Sign in again to continue.",
  "auth.forbidden": "This request isn’t allowed.",
  "auth.otp.send.rate_limit": "This number has had too many codes. Try again {wait}.",
  "auth.otp.send.destination_not_allowed": "We can’t text this number. Try another mobile number.",
  "auth.otp.send.captcha_required": "We couldn’t complete the security check. Try again.",
  "auth.otp.send.blocked": "We can’t send a code right now. Try again {wait}.",
  "auth.otp.send.failed": "We couldn’t send the text. Try again in a moment.",
  "auth.otp.verify.expired": "That code has expired. Ask for a new one.",
  "auth.otp.verify.already_used": "That code has already been used.",
  "auth.otp.verify.attempts_exhausted": "Too many wrong codes. Ask for a new one.",
  "auth.otp.verify.invalid": "That code isn’t right. Check the text and try again.",
  "auth.otp.resend.not_found": "That code is no longer valid. Ask for a new one.",
  "auth.otp.resend.cap_reached": "We can’t send any more codes. Use the latest one, or start again.",
  "auth.otp.resend.cooldown": "You can ask for a new code {wait}.",
  "auth.challenge.not_found": "That code has expired. Ask for a new one.",
  "auth.otp.consume.not_verified": "Enter the code from the text first.",
  "auth.otp.consume.mismatch": "That code was for a different number or account.",
  "auth.otp.consume.already_consumed": "That verification has already been used. Start again.",
  "auth.otp.consume.expired": "That verification has expired. Start again.",
  "service.unavailable": "The service is unavailable. Try again in a moment.",
  "service.internal": "Something went wrong. Try again.",
};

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

// The flow

/**
 * @typedef {object} Challenge What the element keeps across a reload.
 * @property {string} id
 * @property {string} phone As it was typed: a mask would hide the typo that "Wrong number?" is for.
 * @property {number} attemptsRemaining
 * @property {number | null} resendAt By this device's clock. Null when no resend can succeed.
 * @property {boolean} verified
 * @property {number[]} [lookAt] When to ask whether a receipt says that the text failed.
 *
 * @typedef {object} State
 * @property {Challenge} [challenge] Absent while the element asks for a number.
 * @property {string} [notice] The key of a message to show.
 * @property {OtpError} [error] What caused the notice.
 * @property {boolean} [stale] Whether the server may know more.
 */

const EXHAUSTED = "auth.otp.verify.attempts_exhausted";
const WRONG_CODE = "auth.otp.verify.invalid";
/** The server's default. It stands until the server has told the real one. */
const COOLDOWN_MS = 30_000;
/** Bounds the harm of a slow device clock. If the wait is really longer, a resend is told so. */
const LONGEST_COOLDOWN_MS = 60_000;
/** Most receipts come within seconds, and each look counts against the client's limit. */
const RECEIPT_LOOKS_MS = [5000, 15_000];

/** @param {boolean} [receiptExpected] */
const looks = (receiptExpected) => (receiptExpected ? RECEIPT_LOOKS_MS.map((ms) => Date.now() + ms) : []);

/**
 * @param {Issued} reply
 * @param {string} phone
 * @returns {Challenge}
 */
function issued({ challengeId, attemptsRemaining, receiptExpected }, phone) {
  return { id: challengeId, phone, attemptsRemaining, resendAt: Date.now() + COOLDOWN_MS, verified: false, lookAt: looks(receiptExpected) };
}

/**
 * The notice for a text that was refused.
 * @param {OtpError} error
 */
const refusal = (error) => (error.vars.optedOut ? "phone.opted_out" : error.key);

/**
 * @param {OtpClient} client
 * @param {Parameters<OtpClient["send"]>[0]} request
 * @returns {Promise<State>}
 */
function send(client, request) {
  return client.send(request).then(
    (reply) => ({ challenge: issued(reply, request.phone), stale: true }),
    (/** @type {OtpError} */ error) => {
      const badPhone = error.details.some((detail) => detail.startsWith("phone "));
      return { error, notice: badPhone ? "phone.invalid" : refusal(error) };
    },
  );
}

/**
 * Asks whether a try whose reply was lost has succeeded. While the last attempt is being judged the
 * status is "exhausted", so it asks again for as long as a request can take.
 * @param {OtpClient} client
 * @param {string} id
 */
async function turnsOutVerified(client, id) {
  for (const pause of [0, 500, 1500, 3000, 4000]) {
    await new Promise((resolve) => setTimeout(resolve, pause));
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
function verify(client, challenge, code) {
  const verified = { challenge: { ...challenge, verified: true } };
  return client.verify(challenge.id, code).then(
    () => verified,
    async (/** @type {OtpError} */ error) => {
      const failed = { error, notice: error.key };
      const mayHaveSucceeded = error.uncertain || [EXHAUSTED, "auth.otp.verify.expired"].includes(error.key);
      if (mayHaveSucceeded && (await turnsOutVerified(client, challenge.id))) return verified;
      switch (error.key) {
        // An earlier try succeeded and its reply was lost.
        case "auth.otp.verify.already_used":
          return verified;
        case "auth.otp.verify.expired":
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
 * @returns {Promise<State>}
 */
function resend(client, challenge) {
  return client.resend(challenge.id).then(
    (reply) => ({ challenge: issued(reply, challenge.phone), notice: "resend.sent", stale: true }),
    (/** @type {OtpError} */ error) => {
      const failed = { error, notice: error.uncertain ? "resend.uncertain" : refusal(error) };
      const wait = error.vars.retryAfterSeconds;
      if (wait) return { ...failed, challenge: { ...challenge, resendAt: Date.now() + wait * 1000 } };
      return { ...failed, challenge, stale: true };
    },
  );
}

/**
 * Corrects a state by the server's. Without an answer the state stands, since the code may still work.
 * @param {OtpClient} client
 * @param {Challenge} challenge
 * @param {State} state
 * @returns {Promise<State>}
 */
function refresh(client, challenge, { notice, error }) {
  return client.challenge(challenge.id).then(
    ({ status, attemptsRemaining, resendAvailableAt, phoneMask, receiptExpected, deliveryFailed, optedOut }) => {
      if (status === "verified") return { challenge: { ...challenge, verified: true } };
      if (status === "exhausted" && !resendAvailableAt) return { notice: EXHAUSTED };
      const resendAt = resendAvailableAt ? Math.min(Date.parse(resendAvailableAt), Date.now() + LONGEST_COOLDOWN_MS) : null;
      const phone = challenge.phone || phoneMask;
      const current = { lookAt: looks(receiptExpected), ...challenge, phone, attemptsRemaining, resendAt };
      if (!deliveryFailed || error) return { challenge: current, notice, error };
      return { challenge: { ...current, lookAt: [] }, notice: optedOut ? "phone.opted_out" : "delivery.failed" };
    },
    (/** @type {OtpError} */ { key }) => {
      if (key === "auth.challenge.not_found") return { notice: key };
      // Nothing is known yet of a backend's challenge, so look again, and meanwhile let the user try a resend.
      return { challenge: challenge.phone ? challenge : { lookAt: looks(true), ...challenge, resendAt: Date.now() }, notice, error };
    },
  );
}

// Storage throws where the user has blocked it. The flow then works, but does not survive a reload.

/**
 * @param {string} key
 * @returns {Challenge | undefined}
 */
function load(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "");
  } catch {
    return undefined;
  }
}

/**
 * @param {string} key
 * @param {Challenge} [challenge]
 */
function save(key, challenge) {
  try {
    if (challenge) sessionStorage.setItem(key, JSON.stringify(challenge));
    else sessionStorage.removeItem(key);
  } catch {
    // See above.
  }
}

// The element

const STYLE = `
  :host {
    display: block;
    --_accent: var(--otp-accent, light-dark(#2f4fd8, #9db1ff));
    --_error: var(--otp-error, light-dark(#b3261e, #ffa39c));
    --_muted: var(--otp-muted, color-mix(in srgb, currentColor 75%, transparent));
    --_radius: var(--otp-radius, 0.5em);
  }
  :host([hidden]), [hidden] { display: none !important; }
  * { box-sizing: border-box; }
  p { margin: 0; overflow-wrap: anywhere; }
  label { display: block; font-weight: 600; }
  .hint { color: var(--_muted); font-size: 0.875em; }
  .row { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; column-gap: 1em; }
  input, button { font: inherit; min-height: 44px; border-radius: var(--_radius); }
  button:focus-visible { outline: 2px solid var(--_accent); outline-offset: 2px; }
  input {
    width: 100%; margin-top: 0.5em; padding: 0.55em 0.75em; color: inherit;
    font-size: max(1.125em, 16px); /* iOS zooms in on anything smaller. */
    background: var(--otp-field, transparent);
    border: 1px solid var(--otp-border, color-mix(in srgb, currentColor 55%, transparent));
  }
  input:focus-visible { outline: 2px solid var(--_accent); outline-offset: -1px; }
  input[aria-invalid="true"] { border-color: var(--_error); outline-color: var(--_error); }
  input:read-only { border-style: dashed; }
  input:disabled, button:disabled { opacity: 0.45; }
  #code { padding-block: 0.25em; font-size: 1.625em; letter-spacing: 0.3em; text-align: center; margin-top: 0.35em; }
  [role]:not(:empty) { margin-top: 0.625em; font-size: 0.9375em; }
  [role="alert"] { color: var(--_error); }
  button { padding: 0; border: 1px solid transparent; background: none; color: var(--_accent); cursor: pointer; }
  button:is(:disabled, [aria-disabled="true"]) { cursor: default; }
  #submit {
    width: 100%; margin-top: 1em; padding: 0.625em 1em; font-weight: 600;
    background: var(--_accent); color: var(--otp-on-accent, light-dark(#fff, #10162f));
  }
  #submit:hover:enabled { filter: brightness(1.1); }
  .row button { margin-top: 0.25em; font-size: 0.9375em; text-decoration: underline; text-underline-offset: 0.2em; }
  .row button[aria-disabled="true"] { color: var(--_muted); text-decoration: none; font-variant-numeric: tabular-nums; }
  #done { display: flex; align-items: center; gap: 0.6em; font-size: 1.125em; font-weight: 600; outline: none; }
  #done::before {
    content: ""; flex: none; width: 1.75em; height: 1.75em;
    background: var(--otp-success, light-dark(#17753c, #6fd695));
    clip-path: polygon(8% 54%, 19% 43%, 39% 63%, 82% 20%, 93% 31%, 39% 85%);
  }
`;

/**
 * Nodes are built and never parsed, so text stays text and a strict Content Security Policy holds.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Node[]} children
 */
function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {ShadowRoot} root */
function build(root) {
  const field = { dir: "ltr", "aria-describedby": "hint alert", required: "" };
  const ui = {
    label: h("label", {}),
    attempts: h("p", { class: "hint", "aria-live": "polite" }),
    hint: h("p", { id: "hint", class: "hint" }),
    phone: h("input", { ...field, id: "phone", part: "input", type: "tel", autocomplete: "tel" }),
    // A maxlength would cut off a pasted "123 456".
    code: h("input", { ...field, id: "code", part: "input", inputmode: "numeric", autocomplete: "one-time-code" }),
    alert: h("p", { id: "alert", role: "alert" }),
    status: h("p", { role: "status" }),
    submit: h("button", { id: "submit", part: "button" }),
    done: h("p", { id: "done", tabindex: "-1" }),
    resend: h("button", { type: "button", part: "link" }),
    back: h("button", { type: "button", part: "link" }),
  };
  const heading = h("div", { class: "row" }, ui.label, ui.attempts);
  const form = h("form", { novalidate: "" }, heading, ui.hint, ui.phone, ui.code, ui.alert, ui.status, ui.submit);
  root.append(form, ui.done, h("div", { class: "row" }, ui.resend, ui.back));
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  root.adoptedStyleSheets = [sheet];
  return { ...ui, form };
}

/**
 * Writes only a change, because a screen reader announces every write to a live region.
 * @param {Element} element
 * @param {string} text
 */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Notices that blame what is in the field. */
const BAD_INPUT = ["phone.invalid", "phone.no_country", "auth.otp.send.destination_not_allowed", "code.invalid", WRONG_CODE];

// Server-side rendering imports this module where there is no DOM.
const Base = globalThis.HTMLElement ?? Object;

/**
 * The whole flow, from a number to a verified challenge.
 *
 * Attributes: api, purpose, phone, calling-code, challenge-id. Events: otp-verified, whose detail is
 * {challengeId}; otp-error, whose detail is an OtpError; and otp-restart.
 */
export class PhoneOtpElement extends Base {
  static observedAttributes = ["api", "purpose", "phone", "calling-code", "challenge-id"];

  /** @type {TokenHook | undefined} */
  getToken = Reflect.get(this, "getToken");
  /** @type {CaptchaHook | undefined} */
  getCaptchaToken = Reflect.get(this, "getCaptchaToken");
  /** @type {Record<string, string>} */
  #messages = {};

  #root = this.attachShadow({ mode: "open" });
  #ui = build(this.#root);
  /** @type {State} */
  #state = {};
  /** @type {{name: "phone" | "code" | "resend"} | undefined} The user's request in flight. */
  #busy;
  /** @type {Promise<void> | undefined} */
  #refreshing;
  /** @type {AbortController | undefined} */
  #webOtp;
  #timer = 0;
  #lookTimer = 0;
  #connected = false;

  constructor() {
    super();
    // A page can set properties before this module has loaded. Such a one would hide the setter.
    if (Object.hasOwn(this, "messages")) {
      this.#messages = this.messages;
      Reflect.deleteProperty(this, "messages");
    }
    const { form, code, resend, back } = this.#ui;
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit();
    });
    code.addEventListener("input", () => isCode(code.value) && this.#submit());
    resend.addEventListener("click", () => this.#resend());
    back.addEventListener("click", () => {
      if (this.#started) return this.#emit("otp-restart", {});
      this.reset();
      this.#focus();
    });
  }

  /** Replacements for any of the module's messages. */
  get messages() {
    return this.#messages;
  }

  set messages(replacements) {
    this.#messages = replacements;
    this.#render();
  }

  /** Forgets the challenge, and asks for a number again. */
  reset() {
    this.#busy = undefined;
    this.#enter({});
  }

  connectedCallback() {
    this.#connected = true;
    this.#resume();
  }

  disconnectedCallback() {
    this.#connected = false;
    this.#render();
  }

  /** @type {(name: string, before: string | null, after: string | null) => void} */
  attributeChangedCallback(_name, before, after) {
    if (this.#connected && before !== after) this.#resume();
  }

  get #client() {
    const { getToken, getCaptchaToken } = this;
    return new OtpClient(this.getAttribute("api") ?? "", { callingCode: this.#callingCode, getToken, getCaptchaToken });
  }

  get #callingCode() {
    return this.getAttribute("calling-code")?.replace("+", "");
  }

  get #purpose() {
    return this.getAttribute("purpose") ?? "verify-phone-fan";
  }

  /** Whether the backend started the challenge, and so is the only one that can start another. */
  get #started() {
    return Boolean(this.getAttribute("challenge-id"));
  }

  get #language() {
    return this.closest("[lang]")?.getAttribute("lang") || undefined;
  }

  get #storageKey() {
    return ["phone-otp", this.getAttribute("api"), this.#purpose, this.getAttribute("phone")].join(" ");
  }

  #resume() {
    const id = this.getAttribute("challenge-id");
    // The server tells the rest, and its mask stands in for the number.
    const challenge = id ? { id, phone: "", attemptsRemaining: NaN, resendAt: null, verified: false } : load(this.#storageKey);
    this.#ui.phone.value = this.getAttribute("phone") ?? challenge?.phone ?? "";
    this.#ui.code.value = "";
    this.#busy = undefined;
    this.#enter({ challenge, stale: true });
  }

  #submit() {
    const { phone, code } = this.#ui;
    if (this.#state.challenge) {
      const guess = code.value;
      this.#act("code", (challenge) => challenge && verify(this.#client, challenge, guess));
    } else if (!this.#started) {
      const request = { phone: phone.value, purpose: this.#purpose, locale: this.#language };
      this.#act("phone", () => send(this.#client, request));
    }
  }

  #resend() {
    if (!this.#secondsToResend()) this.#act("resend", (challenge) => challenge && resend(this.#client, challenge));
  }

  /**
   * Runs one request at a time, and drops its outcome if the element was reset meanwhile.
   * @param {"phone" | "code" | "resend"} name
   * @param {(challenge?: Challenge) => Promise<State> | undefined} request
   */
  async #act(name, request) {
    if (this.#busy) return;
    const busy = (this.#busy = { name });
    this.#render();
    await this.#refreshing;
    if (this.#busy !== busy) return;
    const { challenge } = this.#state;
    const state = challenge?.verified ? undefined : await request(challenge);
    if (this.#busy !== busy) return;
    this.#busy = undefined;
    if (!state) return this.#render();
    if (!state.error || state.error.key === WRONG_CODE) this.#ui.code.value = "";
    this.#enter(state, true);
    if (state.error) this.#emit("otp-error", state.error);
  }

  /**
   * @param {State} state
   * @param {boolean} [focus]
   */
  #enter(state, focus) {
    const { challenge, stale } = (this.#state = state);
    if (!this.#started) save(this.#storageKey, challenge);
    this.#refreshing = undefined;
    this.#render();
    if (focus) this.#focus();
    if (challenge && stale) {
      this.#refreshing = refresh(this.#client, challenge, state).then((fresh) => {
        if (this.#state === state) this.#enter(fresh);
      });
    } else if (challenge?.verified) {
      this.#emit("otp-verified", { challengeId: challenge.id });
    }
    this.#awaitReceipt();
  }

  #awaitReceipt() {
    clearTimeout(this.#lookTimer);
    const { challenge } = this.#state;
    const at = challenge?.lookAt?.find((time) => time > Date.now());
    if (!at || challenge?.verified) return;
    this.#lookTimer = window.setTimeout(() => {
      if (this.#connected && !this.#busy) this.#enter({ ...this.#state, stale: true });
    }, at - Date.now());
  }

  /**
   * @param {string} type
   * @param {object} detail
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  /**
   * @param {string} key
   * @param {Vars} [vars]
   */
  #say(key, vars = {}) {
    const own = this.#messages[key];
    const template = own ?? messages[key] ?? this.#messages["service.internal"] ?? messages["service.internal"];
    // A refusal by a proxy in front of the API may name no wait.
    const seconds = Number(vars.retryAfterSeconds ?? 60);
    return template.replace(/\{(\w+)\}/g, (whole, name) =>
      name === "wait" ? inWords(seconds, own ? this.#language : "en") : String(vars[name] ?? whole),
    );
  }

  #secondsToResend() {
    return Math.max(0, Math.ceil(((this.#state.challenge?.resendAt ?? 0) - Date.now()) / 1000));
  }

  #render() {
    const ui = this.#ui;
    const { challenge, error } = this.#state;
    const step = challenge ? "code" : "phone";
    const verified = Boolean(challenge?.verified);
    const exhausted = !verified && challenge?.attemptsRemaining === 0;
    const notice = this.#busy ? "" : (this.#state.notice ?? (exhausted ? EXHAUSTED : ""));
    const focused = this.#root.activeElement;

    ui.form.hidden = verified;
    ui.done.hidden = !verified;
    ui.phone.hidden = Boolean(challenge) || this.#started;
    ui.label.hidden = ui.hint.hidden = ui.submit.hidden = !challenge && this.#started;
    ui.code.hidden = !challenge;
    ui.back.hidden = !challenge && !this.#started;
    ui.resend.hidden = !challenge || verified || challenge.resendAt === null;
    ui.phone.readOnly = this.hasAttribute("phone");
    ui.code.disabled = ui.submit.disabled = exhausted;
    // A button that is only waiting stays focusable, so that a keyboard keeps its place.
    ui.submit.ariaDisabled = String(Boolean(this.#busy));
    ui[step].ariaInvalid = String(BAD_INPUT.includes(notice));
    ui.label.htmlFor = step;

    write(ui.label, this.#say(`${step}.label`));
    write(ui.hint, this.#hint());
    write(ui.attempts, challenge?.phone ? this.#say("code.attempts", { attemptsRemaining: challenge.attemptsRemaining }) : "");
    write(ui.alert, notice && notice !== "resend.sent" ? this.#say(notice, error?.vars) : "");
    write(ui.status, notice === "resend.sent" ? this.#say(notice) : "");
    write(ui.submit, this.#say(`${step}.${this.#busy?.name === step ? "busy" : "submit"}`));
    write(ui.back, this.#say(verified || ui.phone.readOnly || this.#started ? "restart" : "code.wrong_number"));
    write(ui.done, this.#say("done"));
    this.#countDown();
    this.#listenForText(this.#connected && Boolean(challenge) && !verified);
    if (focused?.closest("[hidden], :disabled")) this.#focus();
  }

  #hint() {
    const { challenge } = this.#state;
    // The isolate keeps the number's groups in order within right-to-left text.
    if (challenge) return challenge.phone && this.#say("code.hint", { phone: `\u2066${challenge.phone.trim()}\u2069` });
    if (this.hasAttribute("phone")) return "";
    return this.#callingCode ? this.#say("phone.hint_national", { callingCode: this.#callingCode }) : this.#say("phone.hint");
  }

  #countDown() {
    const seconds = this.#secondsToResend();
    const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    const key = this.#busy?.name === "resend" ? "resend.busy" : seconds ? "resend.countdown" : "resend.submit";
    write(this.#ui.resend, this.#say(key, { time }));
    this.#ui.resend.ariaDisabled = String(key !== "resend.submit");
    clearTimeout(this.#timer);
    if (seconds && this.#connected) this.#timer = window.setTimeout(() => this.#countDown(), 250);
  }

  #focus() {
    const { done, phone, code, resend, back } = this.#ui;
    [done, phone, code, resend, back].find((control) => !control.closest("[hidden], :disabled"))?.focus();
  }

  /**
   * Keeps one WebOTP request open while a code is wanted.
   * @param {boolean} wanted
   */
  async #listenForText(wanted) {
    if (!wanted) this.#webOtp?.abort();
    if (!wanted || !("OTPCredential" in window) || this.#webOtp?.signal.aborted === false) return;
    const request = (this.#webOtp = new AbortController());
    const options = { otp: { transport: ["sms"] }, signal: request.signal };
    // It rejects when the user declines, who can still type the code.
    const credential = await navigator.credentials.get(options).catch(() => null);
    request.abort();
    if (credential && "code" in credential) {
      this.#ui.code.value = String(credential.code);
      this.#submit();
    }
  }
}

if (globalThis.customElements && !customElements.get("phone-otp")) customElements.define("phone-otp", PhoneOtpElement);
