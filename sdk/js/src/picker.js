// The country picker: a button that opens a searchable list.
import { toAscii } from "./digits.js";
import { h, write } from "./dom.js";

/** @import { Region } from "./phones.js" */

/** @param {Region} region */
const flag = ({ id }) => String.fromCodePoint(...[...id].map((letter) => 0x1f1a5 + letter.charCodeAt(0)));

/** @param {string} text */
const fold = (text) => toAscii(text).normalize("NFD").replace(/[\p{M}.]/gu, "").toLowerCase().trim();

/**
 * Common names that the browser's list lacks.
 * @type {Record<string, string>}
 */
const ALIASES = {
  US: "usa,america,united states of america", GB: "uk,britain,great britain,england,scotland,wales,northern ireland", AE: "uae", SA: "ksa",
  NL: "holland", TR: "turkey", CZ: "czech republic", CI: "ivory coast", CD: "drc", SZ: "swaziland", TL: "east timor",
};

export class Picker {
  #flag = h("span", { class: "flag" });
  #code = h("span", {});
  button = h("button", { id: "country", type: "button", part: "country", "aria-haspopup": "listbox", "aria-expanded": "false" }, this.#flag, this.#code);
  #search = h("input", {
    part: "search", role: "combobox", autocomplete: "off", "aria-controls": "list", "aria-expanded": "true", "aria-autocomplete": "list",
  });
  #list = h("ul", { id: "list", role: "listbox", tabindex: "-1" });
  #none = h("p", { class: "hint", "aria-live": "polite" });
  panel = h("div", { id: "panel", part: "countries", hidden: "" }, this.#search, this.#list, this.#none);

  /** @type {{choices: Region[], selected?: Region, language: string, none: string}} */
  #shown = { choices: [], language: "en", none: "" };
  /** @type {Region[]} */
  #matches = [];
  #active = 0;
  #onChoose;

  /** @param {(region: Region) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
    this.button.addEventListener("click", () => this.#toggle(Boolean(this.panel.hidden)));
    this.#search.addEventListener("input", () => this.#filter());
    this.#search.addEventListener("keydown", (event) => this.#onKey(event));
    this.#search.addEventListener("blur", () => this.#toggle(false));
    // The search keeps the focus through a click, or the list would close under the pointer.
    for (const target of [this.#list, this.button]) target.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /**
   * @param {Region[]} choices
   * @param {Region | undefined} selected
   * @param {string} language
   * @param {import("./language.js").Say} say
   */
  show(choices, selected, language, say) {
    this.#shown = { choices, selected, language, none: say("country.none") };
    write(this.#flag, selected ? flag(selected) : "");
    write(this.#code, `+${selected?.callingCode ?? ""}`);
    this.button.ariaLabel = selected ? `${say("country.label")}: ${this.selectedName} +${selected.callingCode}` : say("country.label");
    this.#search.ariaLabel = this.#search.placeholder = say("country.search");
    this.#list.ariaLabel = say("country.label");
  }

  get selectedName() {
    const { selected } = this.#shown;
    return selected ? this.#namer()(selected) : "";
  }

  #namer(language = this.#shown.language) {
    const names = new Intl.DisplayNames(language, { type: "region" });
    return (/** @type {Region} */ { id }) => names.of(id) ?? id;
  }

  /** @param {boolean} open */
  #toggle(open) {
    this.panel.hidden = !open;
    this.button.ariaExpanded = String(open);
    if (!open) return;
    this.#search.value = "";
    this.#filter();
    this.#search.focus();
  }

  #filter() {
    const { choices, selected, language, none } = this.#shown;
    const [name, inEnglish] = [this.#namer(), this.#namer("en")];
    const query = fold(this.#search.value).replace(/^\+/, "");
    /** @param {Region} region The lower the better, and 3 is no match. */
    const rank = (region) => {
      const aliases = ALIASES[region.id]?.split(",") ?? [];
      const names = [fold(name(region)), fold(inEnglish(region)), ...aliases];
      if ([region.callingCode, fold(region.id), ...aliases].includes(query)) return 0;
      return [...names, region.callingCode].some((text) => text.startsWith(query)) ? 1 : names.some((text) => text.includes(query)) ? 2 : 3;
    };
    const { compare } = new Intl.Collator(language);
    // Exact matches keep the table's order, which has the main country of a calling code first.
    const ranked = choices.map((region) => ({ region, rank: rank(region) })).filter((match) => match.rank < 3);
    ranked.sort((a, b) => a.rank - b.rank || (a.rank && compare(name(a.region), name(b.region))));
    this.#matches = ranked.map((match) => match.region);
    this.#list.replaceChildren(...this.#matches.map((region) => {
      const option = h("li", { id: region.id, role: "option", part: "option" },
        h("span", { class: "flag", "aria-hidden": "true" }, flag(region)), h("span", {}, name(region)), h("bdi", { dir: "ltr" }, `+${region.callingCode}`));
      option.addEventListener("click", () => this.#onChoose(region));
      return option;
    }));
    this.#list.hidden = !ranked.length;
    write(this.#none, ranked.length ? "" : none);
    this.#activate(query || !selected ? 0 : this.#matches.indexOf(selected));
  }

  /** @param {number} index */
  #activate(index) {
    this.#active = Math.max(0, Math.min(index, this.#matches.length - 1));
    const options = [...this.#list.children];
    options.forEach((option, i) => (option.ariaSelected = String(i === this.#active)));
    this.#search.setAttribute("aria-activedescendant", options[this.#active]?.id ?? "");
    options[this.#active]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const match = this.#matches[this.#active];
    const act = {
      ArrowDown: () => this.#activate(this.#active + 1),
      ArrowUp: () => this.#activate(this.#active - 1),
      Enter: () => match && this.#onChoose(match),
      Escape: () => this.button.focus(),
    }[event.key];
    if (!act || event.isComposing) return;
    event.preventDefault();
    event.stopPropagation();
    act();
  }
}
