import type { CaptchaHook, OtpError, TokenHook } from "./client.js";

export * from "./client.js";

/** Everything that the element says, in English. */
export const messages: Readonly<Record<string, string>>;

export interface PhoneOtpEvents {
  "otp-verified": CustomEvent<{ challengeId: string }>;
  "otp-error": CustomEvent<OtpError>;
  "otp-restart": CustomEvent<object>;
}

/** The whole flow, from a number to a verified challenge. */
export class PhoneOtpElement extends HTMLElement {
  getToken: TokenHook | undefined;
  getCaptchaToken: CaptchaHook | undefined;
  /** Replacements for any of the messages. */
  messages: Record<string, string>;
  /** The challenge's id once it is verified, and otherwise "". */
  get value(): string;
  get validity(): ValidityState;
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
