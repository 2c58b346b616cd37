// Mistakes that only the page's developer can mend. The user sees a general message.
import { Purpose } from "./purpose.js";

/** @type {string[]} */
const PURPOSES = Object.values(Purpose);

/** @param {string} text */
const tell = (text) => console.error(`<phone-otp>: ${text}`);

/** @param {string} purpose */
export function checkPurpose(purpose) {
  if (!PURPOSES.includes(purpose)) tell(`purpose "${purpose}" is not one of ${PURPOSES.join(", ")}.`);
}

/**
 * @param {import("../types/client.js").OtpError} error
 * @param {Element & {getToken?: unknown}} host
 */
export function explain({ key, details, uncertain, correlationId }, host) {
  const api = host.getAttribute("api");
  if (key === "auth.unauthorized" && !host.getToken) tell("this purpose needs the getToken property, to give the user's bearer token.");
  if (key === "validation.failed" && !details.some((detail) => detail.startsWith("phone "))) tell(details.join("; "));
  // A browser reports a dead network and a refused origin alike.
  if ((uncertain && !correlationId && navigator.onLine) || key === "auth.forbidden") {
    tell(api ? `if the network is up, check that api, "${api}", is the stack's ApiUrl, and that CorsOrigins lists ${location.origin}.`
      : "there is no api attribute, and this page's own origin did not answer as phone-otp does.");
  }
}
