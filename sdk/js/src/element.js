import { checkPurpose, explain } from "./advice.js";
import { OtpClient } from "./client.js";
import { FormControl } from "./control.js";
import { chooseTag, english, languageOf, loadLocale, speaker } from "./language.js";
import { watchPage } from "./page.js";
import { Purpose } from "./purpose.js";
import { Verification } from "./verification.js";
import { View } from "./view.js";

/** @import { CaptchaHook, Channel, ChannelChoice, TokenHook } from "../types/client.js" */

/** A change of one of these makes it another verification. */
const IDENTITY = ["api", "purpose", "phone", "challenge-id", "defer-hydration"];

/** Joins a Verification to its View and to the page. docs/element.md lists the attributes and events. */
export class PhoneOtpElement extends FormControl {
  static observedAttributes = [...IDENTITY, "channel", "default-phone", "country", "countries", "calling-code", "required"];

  /** @type {TokenHook | undefined} */
  getToken = Reflect.get(this, "getToken");
  /** @type {CaptchaHook | undefined} */
  getCaptchaToken = Reflect.get(this, "getCaptchaToken");
  /** @type {Record<string, string>} */
  #messages = {};
  #locale = english;
  #translating = false;

  #view = new View(this.attachShadow({ mode: "open" }), {
    submit: () => this.#submit(),
    code: (text) => this.#verification.verify(text),
    resend: () => this.#verification.resend(),
    choose: (channel) => (this.#verification.state.challenge ? this.#verification.resend(channel) : this.#submit(channel)),
    back: () => (this.#given ? this.#emit("otp-restart", {}) : this.#verification.goBack()),
    edit: () => this.#verification.dismissNotice(),
    recheck: () => this.#verification.recheck(),
  });
  #verification = new Verification({
    client: () => new OtpClient(this.getAttribute("api") ?? "", { getToken: this.getToken, getCaptchaToken: this.getCaptchaToken }),
    language: () => languageOf(this),
    channel: () => this.#channel,
    changed: () => this.#changed(),
    answered: (error, unprompted) => {
      if (!error || error.key === "auth.otp.verify.invalid") this.#view.code.set("");
      if (!unprompted) this.focus();
      if (!error) return;
      explain(error, this);
      this.#emit("otp-error", error);
    },
  });
  /** @type {AbortController | undefined} Lasts while the element is on a page. */
  #connection;
  /** The value at the last change event, and at the last otp-verified. */
  #told = { value: "", verified: "" };

  constructor() {
    super();
    this.adoptEarlyProperties("messages");
    // This is how a click on the page's label arrives.
    this.addEventListener("click", (event) => event.composedPath()[0] === this && this.focus());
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
    const { challenge } = this.#verification.state;
    return challenge?.verified ? challenge.id : "";
  }

  /** Forgets the challenge, and asks for a number again. */
  reset() {
    this.#verification.reset();
  }

  /** @param {FocusOptions} [options] */
  focus(options) {
    this.#view.next?.focus(options);
  }

  connectedCallback() {
    this.#connection = new AbortController();
    watchPage(this, this.#connection.signal, { language: () => this.#translate(), back: () => this.#verification.recheck() });
    this.#translate();
    this.#resume();
  }

  disconnectedCallback() {
    this.#connection?.abort();
    this.#connection = undefined;
    this.#verification.pause();
    this.#render();
  }

  /** @type {(name: string, before: string | null, after: string | null) => void} */
  attributeChangedCallback(name, before, after) {
    if (!this.#connection || before === after) return;
    if (IDENTITY.includes(name)) return this.#resume();
    this.#view.phone.preset(this);
    this.#render();
  }

  formResetCallback() {
    if (this.hasAttribute("keep-on-reset")) return this.#verification.recheck();
    this.reset();
    this.#resume();
  }

  /** @param {boolean} disabled */
  formDisabledCallback(disabled) {
    this.#view.all.disabled = disabled;
  }

  /** The challenge that the backend started. Only the backend can then start another. */
  get #given() {
    return this.getAttribute("challenge-id");
  }

  get #channel() {
    return /** @type {ChannelChoice | undefined} */ (this.getAttribute("channel") || undefined);
  }

  /** Whether a framework has yet to set the hooks and listeners. */
  get #deferred() {
    return this.hasAttribute("defer-hydration");
  }

  async #translate() {
    const tag = chooseTag(languageOf(this));
    this.#translating = Boolean(tag) && tag !== this.#locale.tag;
    const locale = tag ? await loadLocale(tag) : english;
    if (tag !== chooseTag(languageOf(this))) return;
    this.#locale = locale;
    this.#translating = false;
    this.#render();
  }

  /** Takes up whatever this tab has stored for the element's attributes. */
  #resume() {
    if (this.#deferred) return this.#render();
    const purpose = /** @type {import("../types/client.js").Purpose} */ (this.getAttribute("purpose") ?? Purpose.SignUp);
    checkPurpose(purpose);
    this.#told.verified = "";
    this.#view.code.set("");
    this.#verification.resume({ api: this.getAttribute("api"), purpose, fixedPhone: this.getAttribute("phone"), given: this.#given });
    this.#view.phone.preset(this, this.#verification.sent);
    this.#view.claimFocus = Boolean(this.#verification.state.challenge) && !this.value;
    this.#render();
  }

  /** @param {Channel} [chosen] */
  #submit(chosen) {
    const { phone, code } = this.#view;
    if (this.#verification.state.challenge) {
      // The second half of a double click lands on Verify, with nothing typed.
      if (code.input.value) this.#verification.verify(code.input.value);
      else this.focus();
    } else if (!this.#given) {
      const objection = phone.objection();
      if (objection) this.#verification.refuse(objection);
      else this.#verification.send({ phone: phone.input.value, region: phone.region?.id, chosen });
    }
  }

  #changed() {
    this.#render();
    const told = this.#told;
    if (told.value !== this.value) {
      told.value = this.value;
      this.dispatchEvent(new Event("change", { bubbles: true }));
    }
    const { verified } = this.#verification;
    if (verified && told.verified !== verified.challengeId) {
      told.verified = verified.challengeId;
      this.#emit("otp-verified", verified);
    }
  }

  /**
   * @param {string} type
   * @param {object} detail
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #render() {
    const { state, busy } = this.#verification;
    const say = speaker(this.#locale, this.#messages, languageOf(this));
    this.#view.render({
      state, busy, say,
      channel: this.#channel ?? "sms",
      locale: this.#locale,
      ownWords: this.#locale === english && Object.keys(this.#messages).length > 0,
      loading: this.#translating || this.#deferred,
      fixedPhone: this.hasAttribute("phone"),
      backendStarted: Boolean(this.#given),
      connected: Boolean(this.#connection),
      callingCode: this.getAttribute("calling-code")?.replace("+", ""),
    });
    this.internals.setFormValue(this.value || null);
    this.internals.setValidity({ valueMissing: this.hasAttribute("required") && !this.value }, say("required"), this.#view.next);
  }
}
