// The code's field: one real input, with six slots drawn behind its digits.
import { clean, findCode } from "./digits.js";
import { h } from "./dom.js";

/** @param {string} text */
const digitsOf = (text) => clean(text).replace(/\D/g, "");

export class CodeField {
  // A maxlength would cut off a pasted text.
  input = h("input", {
    id: "code", part: "input code-input", inputmode: "numeric", autocomplete: "one-time-code", spellcheck: "false", required: "", "aria-describedby": "hint alert",
  });
  #slots = Array.from({ length: 6 }, () => h("span", { part: "slot" }));
  element = h("div", { id: "slots", part: "code", dir: "ltr" }, ...this.#slots, this.input);
  /** @type {AbortController | undefined} */
  #webOtp;
  #before = "";
  #onCode;

  /** @param {(text: string) => void} onCode Gets a whole code, or a paste that holds none. */
  constructor(onCode) {
    this.#onCode = onCode;
    const { input } = this;
    input.addEventListener("input", (event) => /** @type {InputEvent} */ (event).isComposing || this.#takeTyped());
    input.addEventListener("compositionend", () => this.#takeTyped());
    // A digit that is typed into a full slot replaces what was there.
    input.addEventListener("beforeinput", ({ inputType, data }) => {
      const at = input.selectionStart ?? 0;
      if (inputType === "insertText" && at === input.selectionEnd) input.setSelectionRange(at, at + digitsOf(data ?? "").length);
    });
    // By itself, a click on the right half of a slot would put the caret in the next.
    input.addEventListener("click", ({ clientX }) => {
      const at = this.#slots.findLastIndex((slot) => slot.getBoundingClientRect().left <= clientX);
      if (at >= 0 && input.selectionStart === input.selectionEnd) input.setSelectionRange(at, at);
    });
    // A pasted code replaces whatever has been typed.
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text") ?? "";
      if (!findCode(text)) return;
      event.preventDefault();
      this.#take(text);
    });
    for (const type of ["keyup", "click", "focus"]) input.addEventListener(type, () => this.#markCaret());
  }

  /** @param {string} digits */
  set(digits) {
    if (this.input.value !== digits) this.input.value = digits;
    this.#before = digits;
    this.#markCaret();
  }

  /** A correction in the middle submits nothing, since another may follow. */
  #takeTyped() {
    const { value, selectionStart } = this.input;
    const digits = digitsOf(value);
    const at = digitsOf(value.slice(0, selectionStart ?? 0)).length;
    if (!this.#before || at === digits.length || digits.length > 6) return this.#take(value);
    this.set(digits);
    this.input.setSelectionRange(at, at);
    this.#markCaret();
  }

  /** @param {string} text */
  #take(text) {
    const code = findCode(text);
    const digits = digitsOf(text);
    // More than six digits are never cut down to a guess.
    this.set(code ?? (digits.length < 6 ? digits : this.#before));
    if (code || digits.length >= 6) this.#onCode(code ?? text);
  }

  #markCaret() {
    const at = Math.min(this.input.selectionStart ?? 0, 5);
    this.#slots.forEach((slot, i) => slot.part.toggle("active-slot", i === at));
  }

  /**
   * Keeps one WebOTP request open while a code is wanted.
   * @param {boolean} wanted
   */
  async listenForText(wanted) {
    if (!wanted) this.#webOtp?.abort();
    if (!wanted || !("OTPCredential" in window) || this.#webOtp?.signal.aborted === false) return;
    const request = (this.#webOtp = new AbortController());
    const options = { otp: { transport: ["sms"] }, signal: request.signal };
    // It rejects when the user declines, who can still type the code.
    const credential = await navigator.credentials.get(options).catch(() => null);
    request.abort();
    if (credential && "code" in credential) this.#take(String(credential.code));
  }
}
