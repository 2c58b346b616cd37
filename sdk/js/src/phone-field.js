// The number's field, with its country.
import { h } from "./dom.js";
import { groupPhone, looksWrong, readPhone, regionByCallingCode, regionById, regionOf, regions } from "./phones.js";
import { Picker } from "./picker.js";

/** @import { Region } from "./phones.js" */

/** The likely region of the browser's first language, and then the regions that its languages name. */
function browserRegions() {
  const locales = navigator.languages.flatMap((tag) => {
    try {
      return [new Intl.Locale(tag)];
    } catch {
      return [];
    }
  });
  return [...locales.slice(0, 1).map((locale) => locale.maximize()), ...locales].map((locale) => regionById(locale.region));
}

export class PhoneField {
  input = h("input", { id: "phone", part: "input phone-input", type: "tel", autocomplete: "tel", dir: "ltr", required: "", "aria-describedby": "hint alert" });
  picker = new Picker((region) => this.#choose(region));
  element = h("div", { id: "number", part: "number" }, h("div", { class: "box", dir: "ltr" }, this.picker.button, this.input), this.picker.panel);
  /** @type {Region | undefined} Where a number without a plus is. */
  region;
  #choices = regions;
  /** Whether the number is the user's own, which the page's defaults no longer replace. */
  #edited = false;
  /** The number that the user was last asked to check. */
  #doubted = "";
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = () => {
      this.#edited = true;
      onChange();
    };
    this.input.addEventListener("input", (event) => {
      const { value, selectionStart } = this.input;
      // Regrouping in the middle of the text would move the caret.
      if (selectionStart === value.length && !(/** @type {InputEvent} */ (event).isComposing)) this.input.value = groupPhone(value, this.region);
      this.#followPlus();
      this.#onChange();
    });
  }

  /**
   * @param {Element} host Its attributes limit and preset the country.
   * @param {{phone?: string, region?: string}} [restored] What the user had before a reload. Without it, their edits stay.
   */
  preset(host, restored) {
    if (restored) this.#edited = Boolean(restored.phone);
    const typed = restored ?? (this.#edited ? { phone: this.input.value, region: this.region?.id } : {});
    const listed = (host.getAttribute("countries") ?? "").split(/[\s,]+/).flatMap((id) => regionById(id) ?? []);
    this.#choices = listed.length ? listed : regions;
    const byCode = regionByCallingCode(host.getAttribute("calling-code"));
    const fromBrowser = browserRegions().filter((region) => !byCode || region?.callingCode === byCode.callingCode);
    const wanted = [regionById(typed.region), regionById(host.getAttribute("country")), ...fromBrowser, byCode, listed[0]];
    this.region = wanted.find((region) => region && this.#choices.includes(region));
    this.input.value = host.getAttribute("phone") ?? typed.phone ?? groupPhone(host.getAttribute("default-phone") ?? "", this.region);
    this.#followPlus();
  }

  /**
   * Gives the key of a reason not to send the number. Even a refused send counts against the client's limit, so a
   * number that looks wrong goes only when it is submitted twice.
   */
  objection() {
    const { input: { value, readOnly }, region } = this;
    if (regionOf(value) && !regionOf(value, this.#choices)) return "auth.otp.send.destination_not_allowed";
    try {
      readPhone(value, region);
    } catch (error) {
      return /** @type {import("../types/client.js").OtpError} */ (error).key;
    }
    const number = `${region?.id} ${value}`;
    if (readOnly || number === this.#doubted || !looksWrong(value, region)) return undefined;
    this.#doubted = number;
    return "phone.doubtful";
  }

  /** The name of the country that the number is read in, unless it names its own. */
  get assumedCountry() {
    return this.input.value.trim() && !regionOf(this.input.value) ? this.picker.selectedName : "";
  }

  /**
   * @param {string} language
   * @param {import("./language.js").Say} say
   */
  render(language, say) {
    this.picker.show(this.#choices, this.region, language, say);
    this.picker.button.hidden = this.input.readOnly;
    this.picker.button.classList.toggle("marked", Boolean(regionOf(this.input.value)));
    this.input.placeholder = this.region?.national ?? "";
  }

  #followPlus() {
    this.region = regionOf(this.input.value, this.region ? [this.region, ...this.#choices] : this.#choices) ?? this.region;
  }

  /** @param {Region} region */
  #choose(region) {
    const marked = regionOf(this.input.value);
    const own = marked ? this.input.value.replace(/\D/g, "").slice(marked.callingCode.length) : this.input.value;
    this.region = region;
    this.input.value = groupPhone(own, region);
    this.input.focus();
    this.#onChange();
  }
}
