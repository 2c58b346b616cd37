import { PhoneOtpElement } from "./element.js";

export { OtpClient, OtpError, Purpose } from "./client.js";
export { messages } from "./messages.js";
export { PhoneOtpElement };

if (globalThis.customElements && !customElements.get("phone-otp")) customElements.define("phone-otp", PhoneOtpElement);
