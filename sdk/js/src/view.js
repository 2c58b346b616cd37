// What the element shows. It decides nothing.
import { CodeField } from "./code-field.js";
import { h, write } from "./dom.js";
import { EXHAUSTED, WRONG_CODE } from "./flow.js";
import { PhoneField } from "./phone-field.js";
import style from "./style.js";

/**
 * @typedef {object} Scene
 * @property {import("./flow.js").State} state
 * @property {"phone" | "code" | "resend"} [busy] The user's request in flight.
 * @property {boolean} fixedPhone
 * @property {boolean} backendStarted
 * @property {boolean} connected
 * @property {string} [callingCode]
 * @property {string} language
 * @property {import("./language.js").Say} say
 */

/** Notices that blame what is in the field. */
const BAD_INPUT = ["phone.invalid", "phone.too_short", "phone.no_country", "auth.otp.send.destination_not_allowed", "code.invalid", WRONG_CODE];

/**
 * Keeps a number's groups in order within right-to-left text, and on one line.
 * @param {string} phone
 */
const isolate = (phone) => `\u2066${phone.replaceAll(" ", "\u00a0")}\u2069`;

/** @param {import("./flow.js").Challenge} [challenge] */
export const secondsToResend = (challenge) => Math.max(0, Math.ceil(((challenge?.resendAt ?? 0) - Date.now()) / 1000));

export class View {
  #label = h("label", { part: "label" });
  #attempts = h("p", { class: "hint", part: "attempts", "aria-live": "polite" });
  #hint = h("p", { id: "hint", class: "hint", part: "hint" });
  #alert = h("p", { id: "alert", part: "error", role: "alert" });
  #status = h("p", { id: "status", part: "status", role: "status" });
  #consent = h("slot", { name: "consent" });
  #submit = h("button", { id: "submit", part: "button" });
  #doneTitle = h("b", {});
  #donePhone = h("span", { class: "hint" });
  #done = h("p", { id: "done", part: "done", tabindex: "-1" }, this.#doneTitle, this.#donePhone);
  #resend = h("button", { type: "button", part: "link resend" });
  #back = h("button", { type: "button", part: "link back" });
  #timer = 0;
  #root;
  #form;

  /**
   * @param {ShadowRoot} root
   * @param {Record<"submit" | "resend" | "back" | "edit", () => void> & {code: (text: string) => void}} on
   */
  constructor(root, on) {
    this.#root = root;
    this.phone = new PhoneField(on.edit);
    this.code = new CodeField(on.code);
    this.#form = h("form", { novalidate: "" }, h("div", { class: "row" }, this.#label, this.#attempts), this.#hint,
      this.phone.element, this.code.element, this.#alert, this.#status, this.#consent, this.#submit);
    this.all = h("fieldset", { id: "all", role: "none" }, this.#form, this.#done, h("div", { class: "row" }, this.#resend, this.#back));
    root.append(this.all);
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(style);
    root.adoptedStyleSheets = [sheet];

    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      on.submit();
    });
    this.#resend.addEventListener("click", on.resend);
    this.#back.addEventListener("click", on.back);
    // The style gives the colour a transition only so that a page's change of theme can be heard.
    this.all.addEventListener("transitionend", () => this.#matchPage());
  }

  /** @param {Scene} scene */
  render(scene) {
    const { state, busy, fixedPhone, backendStarted, say } = scene;
    const { challenge } = state;
    const step = challenge ? "code" : "phone";
    const verified = Boolean(challenge?.verified);
    const attemptsRemaining = challenge?.attemptsRemaining;
    const exhausted = !verified && attemptsRemaining === 0;
    const notice = busy ? "" : (state.notice ?? (exhausted ? EXHAUSTED : ""));
    const focused = this.#root.activeElement;
    const asksForPhone = !challenge && !backendStarted;

    this.#form.hidden = verified;
    this.#done.hidden = !verified;
    this.phone.element.hidden = this.#consent.hidden = !asksForPhone;
    this.code.element.hidden = !challenge;
    this.#label.hidden = this.#hint.hidden = this.#submit.hidden = !challenge && backendStarted;
    this.#back.hidden = asksForPhone;
    this.#resend.hidden = !challenge || verified || challenge.resendAt === null;
    this.phone.input.readOnly = fixedPhone;
    this.code.input.disabled = this.#submit.disabled = exhausted;
    // A button that is only waiting stays focusable, so that a keyboard keeps its place.
    this.#submit.ariaDisabled = String(Boolean(busy));
    this[step].input.ariaInvalid = String(this.all.classList.toggle("invalid", BAD_INPUT.includes(notice)));
    this.#label.htmlFor = step;

    write(this.#label, say(`${step}.label`));
    write(this.#hint, this.#hintText(scene));
    write(this.#attempts, attemptsRemaining === undefined ? "" : say("code.attempts", { attemptsRemaining }));
    write(this.#alert, notice && notice !== "resend.sent" ? say(notice, state.error?.vars) : "");
    write(this.#status, notice === "resend.sent" ? say(notice) : "");
    write(this.#submit, say(`${step}.${busy === step ? "busy" : "submit"}`));
    write(this.#back, say(verified || fixedPhone || backendStarted ? "restart" : "code.wrong_number"));
    write(this.#doneTitle, say("done"));
    write(this.#donePhone, verified && challenge ? isolate(challenge.phone) : "");
    this.phone.render(scene.language, say);
    this.code.listenForText(scene.connected && Boolean(challenge) && !verified);
    this.#countDown(scene);
    this.#matchPage();
    if (focused?.closest("[hidden], :disabled")) this.next?.focus();
  }

  /** The control that the user needs next. */
  get next() {
    return [this.#done, this.phone.input, this.code.input, this.#resend, this.#back].find((control) => !control.closest("[hidden], :disabled"));
  }

  /** @param {Scene} scene */
  #hintText({ state: { challenge }, fixedPhone, callingCode, say }) {
    if (challenge) return challenge.phone && say("code.hint", { phone: isolate(challenge.phone) });
    return fixedPhone ? "" : callingCode ? say("phone.hint_national", { callingCode }) : say("phone.hint");
  }

  /** @param {Scene} scene */
  #countDown(scene) {
    const seconds = secondsToResend(scene.state.challenge);
    const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    const key = scene.busy === "resend" ? "resend.busy" : seconds ? "resend.countdown" : "resend.submit";
    write(this.#resend, scene.say(key, { time }));
    this.#resend.ariaDisabled = String(key !== "resend.submit");
    clearTimeout(this.#timer);
    if (seconds && scene.connected) this.#timer = window.setTimeout(() => this.#countDown(scene), 250);
  }

  /** Light text means a dark page, whether or not the page has said so with color-scheme. */
  #matchPage() {
    const { color } = getComputedStyle(this.#root.host);
    const [first = 0, green = 0, blue = 0] = (color.replace(/^color\([\w-]+/, "").match(/[\d.]+/g) ?? []).map(Number);
    const mean = (first + green + blue) / 3;
    const lightness = color.startsWith("rgb") ? mean / 255 : color.startsWith("color") ? mean : color.startsWith("ok") ? first : first / 100;
    this.all.style.colorScheme = lightness > 0.55 ? "dark" : "light";
  }
}
