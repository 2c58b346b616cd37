// The type checker holds the source to the declarations here. control.js defines the attributes' properties in a
// loop, which it cannot follow, so a browser test covers those.
import * as node from "./src/node.js";
import * as react from "./src/react.js";

/** @import { PhoneOtpElement, PhoneOtpSettings } from "./types/index.js" */
/** @typedef {Exclude<keyof PhoneOtpSettings, "getToken" | "getCaptchaToken" | "messages">} Reflected */
/** @typedef {Omit<typeof import("./types/react.js"), "PhoneOtpElement"> & {PhoneOtpElement: new () => Omit<PhoneOtpElement, Reflected>}} Browser */

/** @type {[Browser, typeof import("./types/node.js")]} */
export const declared = [react, node];
