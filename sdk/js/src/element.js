import { checkPurpose, explain } from "./advice.js";
import { OtpClient } from "./client.js";
import { FormControl } from "./control.js";
import * as flow from "./flow.js";
import { chooseTag, english, isRightToLeft, languageOf, loadLocale, speaker } from "./language.js";
import { newKey, OtpError } from "./request.js";
import { load, save } from "./storage.js";
import { secondsToResend, View } from "./view.js";

/** @import { CaptchaHook, Purpose, TokenHook } from "../types/client.js" */
/** @import { Challenge, State } from "./flow.js" */

/**
 * @typedef {object} Sent The user's last send, which is kept across a reload.
 * @property {string} [phone] As it was typed.
 * @property {string} [region]
 * @property {string} [key] Its idempotency key. It lasts until its challenge ends, so that sending the same
 *   number again leads back to that challenge, and to no second text.
 * @property {boolean} [inFlight]
 */

/** The whole flow, from a number to a verified challenge. docs/element.md lists its attributes and events. */
export class PhoneOtpElement extends FormControl {
  static observedAttributes = ["api", "purpose", "phone", "country", "countries", "calling-code", "challenge-id", "default-phone", "lang", "required", "defer-hydration"];

  /** @type {TokenHook | undefined} */
  getToken = Reflect.get(this, "getToken");
  /** @type {CaptchaHook | undefined} */
  getCaptchaToken = Reflect.get(this, "getCaptchaToken");
  /** @type {Record<string, string>} */
  #messages = {};
  #locale = english;

  #view = new View(this.attachShadow({ mode: "open" }), {
    submit: () => this.#submit(),
    code: (text) => this.#verify(text),
    resend: () => this.#resend(),
    back: () => this.#goBack(),
    edit: () => this.#enter({ challenge: this.#state.challenge }),
  });
  /** @type {State} */
  #state = {};
  /** @type {Sent} */
  #sent = {};
  /** @type {{name: "phone" | "code" | "resend"} | undefined} The user's request in flight. */
  #busy;
  #timer = 0;
  #connected = false;

  constructor() {
    super();
    this.adoptEarlyProperties("messages");
  }

  /** Replacements for any of the module's messages. */
  get messages() {
    return this.#messages;
  }

  set messages(replacements) {
    this.#messages = replacements ?? {};
    this.#render();
  }

  /** The challenge's id once it is verified, and otherwise "". */
  get value() {
    return this.#state.challenge?.verified ? this.#state.challenge.id : "";
  }

  /** Forgets the challenge, and asks for a number again. */
  reset() {
    this.#busy = undefined;
    this.#remember({});
    this.#enter({});
  }

  connectedCallback() {
    this.#connected = true;
    this.#translate();
    this.#resume();
  }

  disconnectedCallback() {
    this.#connected = false;
    clearTimeout(this.#timer);
    this.#render();
  }

  /** @type {(name: string, before: string | null, after: string | null) => void} */
  attributeChangedCallback(name, before, after) {
    if (!this.#connected || before === after) return;
    if (name === "lang") this.#translate();
    else if (name === "required") this.#render();
    else this.#resume();
  }

  formResetCallback() {
    if (!this.hasAttribute("keep-on-reset")) this.reset();
    this.#resume();
  }

  /** @param {boolean} disabled */
  formDisabledCallback(disabled) {
    this.#view.all.disabled = disabled;
  }

  get #client() {
    return new OtpClient(this.getAttribute("api") ?? "", { getToken: this.getToken, getCaptchaToken: this.getCaptchaToken });
  }

  get #purpose() {
    return /** @type {Purpose} */ (this.getAttribute("purpose") ?? "verify-phone-fan");
  }

  /** The challenge that the backend started. Only the backend can then start another. */
  get #given() {
    return this.getAttribute("challenge-id");
  }

  get #storageKey() {
    return ["phone-otp", this.getAttribute("api"), this.#purpose, this.getAttribute("phone")].join(" ");
  }

  async #translate() {
    const tag = chooseTag(languageOf(this));
    this.#view.all.classList.toggle("loading", Boolean(tag));
    const locale = tag ? await loadLocale(tag) : english;
    if (tag !== chooseTag(languageOf(this))) return;
    this.#locale = locale;
    this.#view.all.classList.remove("loading");
    this.#render();
  }

  #resume() {
    if (this.hasAttribute("defer-hydration")) return this.#render();
    checkPurpose(this.#purpose);
    const challenge = this.#given ? { id: this.#given, phone: "", resendAt: null } : load(this.#storageKey);
    const sent = (this.#sent = load(`${this.#storageKey} sent`) ?? {});
    this.#view.phone.preset(this, sent);
    this.#view.code.set("");
    this.#busy = undefined;
    this.#enter({ challenge, stale: true });
    // The page was left during a send. The delay lets a framework set the hooks first.
    if (sent.inFlight && !challenge) setTimeout(() => this.#sent === sent && this.#connected && this.#send());
  }

  /** @param {Sent} sent */
  #remember(sent) {
    this.#sent = sent;
    save(`${this.#storageKey} sent`, sent.phone ? sent : undefined);
  }

  #submit() {
    const { value } = this.#view.code.input;
    // The second half of a double click lands on Verify, with nothing typed.
    if (this.#state.challenge && !value) this.#view.next?.focus();
    else if (this.#state.challenge) this.#verify(value);
    else if (!this.#given) this.#send();
  }

  #send() {
    const { input, region, outsideChoices } = this.#view.phone;
    this.#act("phone", async () => {
      if (outsideChoices) {
        const error = new OtpError("auth.otp.send.destination_not_allowed");
        return { error, notice: error.key };
      }
      const { key } = this.#sent;
      const sent = { phone: input.value, region: region?.id, key: key ?? newKey(), inFlight: true };
      this.#remember(sent);
      const request = { phone: sent.phone, region: sent.region, purpose: this.#purpose, locale: languageOf(this), idempotencyKey: sent.key };
      const state = await flow.send(this.#client, request, Boolean(key));
      const mayHaveGone = !state.error || state.error.uncertain;
      if (this.#sent === sent) this.#remember({ ...sent, key: mayHaveGone ? sent.key : key, inFlight: false });
      return state;
    });
  }

  /** @param {string} text */
  #verify(text) {
    const { challenge } = this.#state;
    if (challenge && !challenge.verified) this.#act("code", () => flow.verify(this.#client, challenge, text));
  }

  #resend() {
    const { challenge } = this.#state;
    if (challenge && !secondsToResend(challenge)) this.#act("resend", () => flow.resend(this.#client, challenge));
  }

  #goBack() {
    if (this.#given) return this.#emit("otp-restart", {});
    // Where the user asks to start again, or no resend is left, the same number must get a new challenge.
    if (this.value || this.hasAttribute("phone") || this.#state.challenge?.resendAt === null) this.#remember({ ...this.#sent, key: undefined });
    this.#busy = undefined;
    this.#enter({}, true);
  }

  /**
   * Runs one request at a time, and drops its outcome if the element was reset meanwhile.
   * @param {"phone" | "code" | "resend"} name
   * @param {() => Promise<State>} request
   */
  async #act(name, request) {
    if (this.#busy) return;
    const busy = (this.#busy = { name });
    this.#render();
    const state = await request();
    if (this.#busy !== busy) return;
    this.#busy = undefined;
    if (!state.error || state.error.key === flow.WRONG_CODE) this.#view.code.set("");
    this.#settle(state, true);
    if (!state.error) return;
    explain(state.error, this);
    this.#emit("otp-error", state.error);
  }

  /**
   * Enters a state that the server has given.
   * @param {State} state
   * @param {boolean} [focus]
   */
  #settle(state, focus) {
    if (this.#state.challenge && !state.challenge) this.#remember({ ...this.#sent, key: undefined });
    this.#enter(state, focus);
  }

  /**
   * @param {State} state
   * @param {boolean} [focus]
   */
  #enter(state, focus) {
    const { challenge, stale } = (this.#state = state);
    if (!this.#given) save(this.#storageKey, challenge);
    clearTimeout(this.#timer);
    this.#render();
    if (focus) this.#view.next?.focus();
    if (!challenge) return;
    if (stale) this.#look(challenge);
    else if (challenge.verified) this.#emit("otp-verified", { challengeId: challenge.id, ...(!this.#given && { phone: challenge.phone.replaceAll(" ", "") }) });
    else if (this.#connected) this.#timer = window.setTimeout(() => this.#look(challenge), flow.untilNextLook(challenge));
  }

  /**
   * Asks the server in the background. Nothing waits for the answer, and whatever the user does meanwhile outranks it.
   * @param {Challenge} challenge
   */
  async #look(challenge) {
    const state = this.#state;
    const fresh = await flow.refresh(this.#client, challenge, state);
    if (this.#state === state && !this.#busy) this.#settle(fresh);
  }

  /**
   * @param {string} type
   * @param {object} detail
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #render() {
    const { all } = this.#view;
    const say = speaker(this.#locale, this.#messages, languageOf(this));
    // A page that brings its own words also sets their language and direction.
    const ownWords = this.#locale === english && Object.keys(this.#messages).length > 0;
    for (const [name, value] of [["lang", this.#locale.tag], ["dir", isRightToLeft(this.#locale) ? "rtl" : "ltr"]]) {
      if (ownWords) all.removeAttribute(name);
      else all.setAttribute(name, value);
    }
    this.#view.render({
      state: this.#state, busy: this.#busy?.name, fixedPhone: this.hasAttribute("phone"), backendStarted: Boolean(this.#given),
      connected: this.#connected, callingCode: this.getAttribute("calling-code")?.replace("+", ""), language: this.#locale.tag, say,
    });
    this.internals.setFormValue(this.value || null);
    this.internals.setValidity({ valueMissing: this.hasAttribute("required") && !this.value }, say("required"), this.#view.next);
  }
}
