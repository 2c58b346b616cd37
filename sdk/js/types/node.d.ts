import type { Channel, ChannelChoice, Issued, Purpose } from "./client.js";

export { OtpError, Purpose } from "./client.js";
export type { Channel, ChannelChoice };

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface BackendOptions {
  /** The stack's region, for a custom domain: an execute-api URL names its own. Default: AWS_REGION, or else us-east-1. */
  region?: string;
  /** Default: the AWS SDK's usual sources. */
  credentials?: Credentials | (() => Promise<Credentials>);
}

export interface StartRequest {
  phone: string;
  purpose: Purpose;
  region?: string;
  /** Your id for the user. consume must then give the same. */
  subject?: string;
  /** The user's address. */
  clientIp?: string;
  locale?: string;
  /** Default: "sms". A sign-in may use only those in auth.sign_in_channels. */
  channel?: ChannelChoice;
  captchaToken?: string;
  /** A random UUID. Set it only if you repeat start yourself. */
  idempotencyKey?: string;
}

export type ConsumeRequest = {
  challengeId: string;
  /** The id of your own sign-up or login attempt. Never derive it from the challenge id, or take it from the browser. */
  idempotencyKey?: string;
} & (
  | { purpose: "verify-phone-fan"; phone?: string; subject?: string }
  | { purpose: "login-2fa" | "sign-in"; phone: string; subject?: string }
  | { purpose: "verify-phone-profile" | "2fa-setup"; phone?: string; subject: string }
);

export interface Consumed {
  challengeId: string;
  /** The phone that was verified. Use this one, and never one from the browser. */
  phone: string;
  purpose: Purpose;
  subject: string | null;
  /** The one that carried the code which was typed. */
  channel: Channel;
  verifiedAt: string;
  consumedAt: string;
  /** Your idempotencyKey had already redeemed it, perhaps in this call's own first try. Your records say whether you acted on it. */
  repeat?: true;
  testNumber?: true;
}

/** A backend's signed calls. Each is tried up to three times, under one idempotency key, and rejects with an OtpError. */
export class OtpBackend {
  constructor(api: string, options?: BackendOptions);
  /** Sends a code. Give the browser only the challengeId. */
  start(request: StartRequest): Promise<Issued>;
  /** Redeems a verified challenge, once. */
  consume(request: ConsumeRequest): Promise<Consumed>;
}
