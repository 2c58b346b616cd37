import type { CaptchaHook, ChannelChoice, OtpError, Purpose, TokenHook } from "./client.js";

export * from "./client.js";

/** Everything that the element says, in English. */
export const messages: Readonly<Record<string, string>>;

export interface Verified {
  challengeId: string;
  /** In E.164, such as "+447400123456". Absent when a backend started the challenge. It is only the browser's word. */
  phone?: string;
}

export interface PhoneOtpEvents {
  "otp-verified": CustomEvent<Verified>;
  "otp-error": CustomEvent<OtpError>;
  "otp-restart": CustomEvent<object>;
}

/** What a page can set. All but the last three stand for an attribute, and read as "" or false without it. */
export interface PhoneOtpSettings {
  /** The API's URL. Default: the page's origin. */
  api: string;
  /** Default: sign-up. */
  purpose: Purpose | "";
  /** How the first code is sent. Default: "sms". With "auto", a text follows by itself if WhatsApp fails. */
  channel: ChannelChoice | "";
  /** A number that the user cannot change. */
  phone: string;
  /** A number to start with, which the user can change. */
  defaultPhone: string;
  /** Where the country picker starts, such as "GB". */
  country: string;
  /** The only countries to offer, such as "US,CA". */
  countries: string;
  /** Where the country picker starts, such as "44". */
  callingCode: string;
  /** A challenge that your backend started. */
  challengeId: string;
  name: string;
  required: boolean;
  disabled: boolean;
  /** Whether a verification outlives its form's reset, unless it has been consumed. */
  keepOnReset: boolean;
  getToken: TokenHook | undefined;
  getCaptchaToken: CaptchaHook | undefined;
  /** Replacements for any of the messages. */
  messages: Record<string, string>;
}

export interface PhoneOtpElement extends PhoneOtpSettings {}

/** The whole flow, from a number to a verified challenge. */
export class PhoneOtpElement extends HTMLElement {
  /** The challenge's id once it is verified, and otherwise "". */
  get value(): string;
  get form(): HTMLFormElement | null;
  /** Sets the form attribute. */
  set form(id: string | null | undefined);
  get labels(): NodeList;
  get validity(): ValidityState;
  get validationMessage(): string;
  get willValidate(): boolean;
  checkValidity(): boolean;
  reportValidity(): boolean;
  /** Forgets the challenge, and asks for a number again. */
  reset(): void;
}

declare global {
  interface HTMLElementTagNameMap {
    "phone-otp": PhoneOtpElement;
  }
  // The events bubble, so any ancestor can listen.
  interface GlobalEventHandlersEventMap extends PhoneOtpEvents {}
}
