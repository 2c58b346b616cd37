import type { DetailedHTMLProps, HTMLAttributes, ReactElement, Ref } from "react";
import type { OtpError, PhoneOtpElement, PhoneOtpEvents, PhoneOtpSettings, Verified } from "./index.js";

export * from "./index.js";

export interface PhoneOtpComponentProps extends Omit<HTMLAttributes<PhoneOtpElement>, "onError">, Partial<PhoneOtpSettings> {
  ref?: Ref<PhoneOtpElement>;
  form?: string;
  onVerified?: (verified: Verified) => void;
  /** The element has already shown the error. */
  onError?: (error: OtpError) => void;
  /** With challengeId: the user wants a new challenge from your backend. */
  onRestart?: () => void;
}

/** The element, for React 19, with or without server rendering. keepOnReset is true by default. */
export function PhoneOtp(props: PhoneOtpComponentProps): ReactElement;

/** React 19 gives a prop such as onotp-verified the event of that name. */
type Listeners = { [Name in keyof PhoneOtpEvents as `on${Name}`]?: (event: PhoneOtpEvents[Name]) => void };

/** The props of the bare tag. Hydration loses its functions and messages. */
export interface PhoneOtpProps extends DetailedHTMLProps<HTMLAttributes<PhoneOtpElement>, PhoneOtpElement>, Partial<PhoneOtpSettings>, Listeners {
  form?: string;
  "calling-code"?: string;
  "challenge-id"?: string;
  "default-phone"?: string;
  "keep-on-reset"?: boolean;
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "phone-otp": PhoneOtpProps;
    }
  }
}
