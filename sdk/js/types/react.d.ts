import type { DetailedHTMLProps, HTMLAttributes } from "react";
import type { PhoneOtpElement, PhoneOtpEvents, Purpose } from "./index.js";

export * from "./index.js";

/** React 19 gives a prop such as onotp-verified the event of that name. */
type Listeners = { [Name in keyof PhoneOtpEvents as `on${Name}`]?: (event: PhoneOtpEvents[Name]) => void };

export interface PhoneOtpProps
  extends DetailedHTMLProps<HTMLAttributes<PhoneOtpElement>, PhoneOtpElement>,
    Partial<Pick<PhoneOtpElement, "getToken" | "getCaptchaToken" | "messages">>,
    Listeners {
  api?: string;
  purpose?: Purpose;
  phone?: string;
  country?: string;
  countries?: string;
  "calling-code"?: string;
  "challenge-id"?: string;
  name?: string;
  required?: boolean;
  disabled?: boolean;
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "phone-otp": PhoneOtpProps;
    }
  }
}
