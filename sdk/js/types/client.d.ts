/** Readable names for the API's purposes. */
export const Purpose: Readonly<{
  SignUp: "verify-phone-fan";
  /** A phone as the only credential. A page may ask for it only if auth.public_purposes lists it. */
  SignIn: "sign-in";
  /** A second factor. */
  Login: "login-2fa";
  /** A signed-in user adds a phone. */
  ProfilePhone: "verify-phone-profile";
  /** A signed-in user turns on a second factor. */
  TwoFactorSetup: "2fa-setup";
}>;
export type Purpose = (typeof Purpose)[keyof typeof Purpose];

export type Channel = "sms" | "whatsapp" | "call";
/** "auto" is the first of the country's channels that is not "call". */
export type ChannelChoice = Channel | "auto";

export type TokenHook = () => string | undefined | Promise<string | undefined>;
export type CaptchaHook = (need: { required: boolean }) => string | undefined | Promise<string | undefined>;

export interface ClientOptions {
  /** Such as "44": the country of a number without a plus, where a request has no region. */
  callingCode?: string;
  /** Gives the bearer token for the signed-in purposes. */
  getToken?: TokenHook;
  getCaptchaToken?: CaptchaHook;
}

export interface SendRequest {
  phone: string;
  purpose: Purpose;
  /** An ISO region. With it, phone is read as a person there would type it. */
  region?: string;
  locale?: string;
  /** Default: "sms". */
  channel?: ChannelChoice;
  /** A random UUID. Give the same one when you repeat a send, and no second message goes. After a refusal it may name another channel. */
  idempotencyKey?: string;
}

export interface Issued {
  challengeId: string;
  expiresAt: string;
  attemptsRemaining: number;
  phoneMask: string;
  /** Null when no resend can succeed. */
  resendAvailableAt: string | null;
  /** The newest message's. After a repeated send it may not be the one that you asked for. */
  channel: Channel;
  /** All that this challenge may use, in the country's order. */
  channels: Channel[];
  /** A later look may find deliveryFailed. */
  receiptExpected?: true;
}

export interface Described extends Issued {
  purpose: Purpose;
  status: "pending" | "verified" | "exhausted";
  /** Once verified: the end of the consume window. */
  consumeBy?: string;
  /** A backend has redeemed it. The status stays "verified". */
  consumed?: true;
  deliveryFailed?: true;
  optedOut?: true;
}

export interface Problem {
  status?: number;
  message?: string;
  i18nVars?: Record<string, number>;
  details?: { message: string }[];
  channels?: Channel[];
  correlationId?: string;
  cause?: unknown;
}

/** A refusal by the API, input that it would refuse, or no answer ("network"). */
export class OtpError extends Error {
  constructor(key: string, problem?: Problem);
  /** The API's key, or "network". "phone.invalid", "phone.too_short", "phone.no_country" and "code.invalid" need no request. */
  key: string;
  status: number;
  /** attemptsRemaining, retryAfterSeconds or optedOut, where there is one. */
  vars: Record<string, number>;
  details: string[];
  /** Other channels that might get past this refusal. */
  channels: Channel[];
  correlationId: string | undefined;
  /** Whether the request may have taken effect all the same. After a verify, ask challenge(). */
  get uncertain(): boolean;
}

/** Calls the public routes. Every method rejects with an OtpError. */
export class OtpClient {
  /** api is the stack's ApiUrl, or "" for this origin. */
  constructor(api: string, options?: ClientOptions);
  send(request: SendRequest): Promise<Issued & { phone: string }>;
  verify(challengeId: string, code: string): Promise<void>;
  /** Without a channel it uses the newest message's. */
  resend(challengeId: string, options?: { channel?: ChannelChoice }): Promise<Issued & { resendCount: number }>;
  challenge(challengeId: string): Promise<Described>;
}
