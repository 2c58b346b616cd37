// What the element has in common with a native form control: a property for each attribute, and validation.

// Server-side rendering imports this module where there is no DOM.
const Base = globalThis.HTMLElement ?? Object;

const TEXTS = ["api", "purpose", "channel", "phone", "default-phone", "country", "countries", "calling-code", "challenge-id", "name"];
const FLAGS = ["required", "disabled", "keep-on-reset"];

/** @param {string} attribute */
const propertyOf = (attribute) => attribute.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

export class FormControl extends Base {
  static formAssociated = true;

  /** @protected */
  internals = this.attachInternals();

  static {
    for (const attribute of [...TEXTS, ...FLAGS]) {
      const isFlag = FLAGS.includes(attribute);
      Object.defineProperty(this.prototype, propertyOf(attribute), {
        configurable: true,
        get() {
          return isFlag ? this.hasAttribute(attribute) : (this.getAttribute(attribute) ?? "");
        },
        set(value) {
          // A framework passes on a template's required="" as it stands.
          if (isFlag) this.toggleAttribute(attribute, Boolean(value) || value === "");
          else if (value) this.setAttribute(attribute, value);
          else this.removeAttribute(attribute);
        },
      });
    }
  }

  /**
   * A page can set properties before this module has loaded, and they then hide the setters.
   * @protected
   * @param {string[]} others The subclass's own setters.
   */
  adoptEarlyProperties(...others) {
    for (const name of [...TEXTS, ...FLAGS].map(propertyOf).concat("form", others)) {
      if (!Object.hasOwn(this, name)) continue;
      const value = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
  }

  /** @returns {HTMLFormElement | null} */
  get form() {
    return this.internals.form;
  }

  /** @param {string | null | undefined} id React sets a property wherever there is one, so this must stand for the attribute. */
  set form(id) {
    if (id) this.setAttribute("form", id);
    else this.removeAttribute("form");
  }

  get labels() {
    return this.internals.labels;
  }

  get validity() {
    return this.internals.validity;
  }

  get validationMessage() {
    return this.internals.validationMessage;
  }

  get willValidate() {
    return this.internals.willValidate;
  }

  checkValidity() {
    return this.internals.checkValidity();
  }

  reportValidity() {
    return this.internals.reportValidity();
  }
}
