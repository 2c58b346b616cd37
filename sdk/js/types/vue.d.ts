import type { DefineComponent, HTMLAttributes } from "vue";
import type { PhoneOtpEvents, PhoneOtpSettings } from "./index.js";

export * from "./index.js";

/** A template's @otp-verified is the prop onOtpVerified. */
interface Listeners {
  onOtpVerified?: (event: PhoneOtpEvents["otp-verified"]) => void;
  onOtpError?: (event: PhoneOtpEvents["otp-error"]) => void;
  onOtpRestart?: (event: PhoneOtpEvents["otp-restart"]) => void;
}

declare module "vue" {
  interface GlobalComponents {
    "phone-otp": DefineComponent<Partial<PhoneOtpSettings> & Listeners & HTMLAttributes & { form?: string }>;
  }
}
