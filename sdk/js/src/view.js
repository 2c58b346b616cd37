// What the element shows. It decides nothing.
import { ChannelOffers } from "./channel-offers.js";
import { CodeField } from "./code-field.js";
import { h, write } from "./dom.js";
import { isConfirmed } from "./flow.js";
import { isRightToLeft } from "./language.js";
import { PhoneField } from "./phone-field.js";
import style from "./style.js";
import { secondsToResend } from "./timing.js";
import { hintText, isolate, keyFor, noticeOf } from "./wording.js";

/**
 * @typedef {object} Scene
 * @property {import("./flow.js").State} state
 * @property {"phone" | "code" | "resend"} [busy] The user's request in flight.
 * @property {import("../types/client.js").ChannelChoice} channel The one that the page asks for.
 * @property {boolean} fixedPhone
 * @property {boolean} backendStarted
 * @property {boolean} connected
 * @property {string} [callingCode]
 * @property {boolean} loading
 * @property {import("./language.js").Locale} locale
 * @property {boolean} ownWords A page that brings its own words also sets their language and direction.
 * @property {import("./language.js").Say} say
 */

export class View {
  #label = h("label", { part: "label" });
  #attempts = h("p", { class: "hint", part: "attempts", "aria-live": "polite" });
  #hint = h("p", { id: "hint", class: "hint", part: "hint" });
  #alert = h("p", { id: "alert", part: "error", role: "alert" });
  #status = h("p", { id: "status", part: "status", role: "status" });
  #doneAlert = h("p", { id: "unconfirmed", part: "error", role: "alert" });
  #consent = h("slot", { name: "consent" });
  #submit = h("button", { id: "submit", part: "button" });
  #doneTitle = h("b", {});
  #donePhone = h("span", { class: "hint" });
  #done = h("p", { id: "done", part: "done", tabindex: "-1" }, this.#doneTitle, this.#donePhone);
  #resend = h("button", { type: "button", part: "link resend" });
  #recheck = h("button", { type: "button", part: "link recheck" });
  #noResend = h("p", { id: "last", class: "hint", part: "no-resend" });
  #back = h("button", { type: "button", part: "link back" });
  /** Whether to take the focus once the element shows, unless the page has given it to something else. */
  claimFocus = false;
  #timer = 0;
  #root;
  #form;
  #offers;

  /**
   * @param {ShadowRoot} root
   * @param {Record<"submit" | "resend" | "back" | "edit" | "recheck", () => void> &
   *   {code: (text: string) => void, choose: (channel: import("../types/client.js").Channel) => void}} on
   */
  constructor(root, on) {
    this.#root = root;
    this.phone = new PhoneField(on.edit);
    this.code = new CodeField(on.code);
    this.#offers = new ChannelOffers(on.choose);
    this.#form = h("form", { novalidate: "" }, h("div", { class: "row" }, this.#label, this.#attempts), this.#hint,
      this.phone.element, this.code.element, this.#alert, this.#status, this.#consent, this.#submit, this.#noResend);
    this.all = h("fieldset", { id: "all", role: "none" }, this.#form, this.#done, this.#doneAlert,
      h("div", { class: "row" }, this.#resend, this.#recheck, this.#back), this.#offers.element);
    root.append(this.all);
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(style);
    root.adoptedStyleSheets = [sheet];

    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      on.submit();
    });
    this.#resend.addEventListener("click", on.resend);
    this.#recheck.addEventListener("click", on.recheck);
    this.#back.addEventListener("click", on.back);
    // The style gives the colour a transition only so that a page's change of theme can be heard.
    this.all.addEventListener("transitionend", () => this.#matchPage());
  }

  /** @param {Scene} scene */
  render(scene) {
    const focused = this.#root.activeElement;
    this.#setLanguage(scene);
    this.#arrange(scene);
    this.#write(scene);
    this.#countDown(scene);
    this.#matchPage();
    if (focused && (!focused.isConnected || focused.closest("[hidden], :disabled"))) this.next?.focus();
    if (scene.loading) return;
    if (this.claimFocus && document.activeElement === document.body) this.next?.focus();
    this.claimFocus = false;
  }

  /** The control that the user needs next. */
  get next() {
    return [this.#done, this.phone.input, this.code.input, this.#resend, this.#back].find((control) => !control.closest("[hidden], :disabled"));
  }

  /** @param {Scene} scene */
  #setLanguage({ locale, ownWords, loading }) {
    this.all.classList.toggle("loading", loading);
    for (const [name, value] of [["lang", locale.tag], ["dir", isRightToLeft(locale) ? "rtl" : "ltr"]]) {
      if (ownWords) this.all.removeAttribute(name);
      else this.all.setAttribute(name, value);
    }
  }

  /**
   * Shows, hides and disables the controls.
   * @param {Scene} scene
   */
  #arrange({ state, busy, fixedPhone, backendStarted, connected }) {
    const { challenge } = state;
    const verified = Boolean(challenge?.verified);
    const asksForPhone = !challenge && !backendStarted;
    const asksForCode = Boolean(challenge) && !verified;
    this.#form.hidden = verified;
    this.#done.hidden = !verified;
    this.#done.classList.toggle("unconfirmed", !isConfirmed(state));
    this.#doneAlert.hidden = this.#recheck.hidden = !state.unconfirmed;
    this.phone.element.hidden = this.#consent.hidden = !asksForPhone;
    this.code.element.hidden = !challenge;
    this.#label.hidden = this.#hint.hidden = this.#submit.hidden = !challenge && backendStarted;
    this.#back.hidden = asksForPhone;
    this.#resend.hidden = !asksForCode || challenge?.resendAt === null;
    this.phone.input.readOnly = fixedPhone;
    this.code.input.disabled = this.#submit.disabled = asksForCode && challenge?.attemptsRemaining === 0;
    // A button that is only waiting stays focusable, so that a keyboard keeps its place.
    this.#submit.ariaDisabled = String(Boolean(busy));
    this.code.listenForText(connected && asksForCode);
  }

  /** @param {Scene} scene */
  #write(scene) {
    const { state, busy, fixedPhone, backendStarted, say } = scene;
    const { challenge } = state;
    const step = challenge ? "code" : "phone";
    const attemptsRemaining = challenge?.attemptsRemaining;
    const lastCode = Boolean(challenge?.phone) && challenge?.resendAt === null;
    this.phone.render(scene.locale.tag, say);
    const { text, isError, blamesInput } = noticeOf(scene, this.phone.assumedCountry);
    this[step].input.ariaInvalid = String(this.all.classList.toggle("invalid", blamesInput));
    this.#label.htmlFor = step;

    write(this.#label, say(`${step}.label`));
    write(this.#hint, hintText(scene));
    write(this.#attempts, attemptsRemaining === undefined ? "" : say("code.attempts", { attemptsRemaining }));
    write(this.#alert, isError && !state.unconfirmed ? text : "");
    write(this.#doneAlert, state.unconfirmed ? text : "");
    write(this.#status, isError ? "" : text);
    write(this.#submit, say(keyFor(`${step}.${busy === step ? "busy" : "submit"}`, scene.channel)));
    write(this.#noResend, lastCode && !challenge?.verified ? say("auth.otp.resend.cap_reached") : "");
    write(this.#recheck, say("recheck"));
    write(this.#back, say(challenge?.verified || lastCode || fixedPhone || backendStarted ? "restart" : "code.wrong_number"));
    write(this.#doneTitle, say(isConfirmed(state) ? "done" : state.unconfirmed ? "phone.label" : "code.busy"));
    write(this.#donePhone, challenge?.verified ? isolate(challenge.phone) : "");
  }

  /** @param {Scene} scene */
  #countDown(scene) {
    const seconds = secondsToResend(scene.state.challenge);
    const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    const key = scene.busy === "resend" ? "resend.busy" : seconds ? "resend.countdown" : "resend.submit";
    write(this.#resend, scene.say(keyFor(key, scene.state.challenge?.channel), { time }));
    this.#resend.ariaDisabled = String(key !== "resend.submit");
    const offerWaits = this.#offers.render(scene);
    clearTimeout(this.#timer);
    if ((seconds || offerWaits) && scene.connected) this.#timer = window.setTimeout(() => this.#countDown(scene), 250);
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
