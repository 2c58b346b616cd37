// The element's list of countries.
import { parsePhoneNumberWithError as parse } from "libphonenumber-js/max";
import { plans } from "./library.js";

/**
 * By calling code, the digits that a mobile had before a renumbering which the server follows, where they
 * are fewer than today's. A test in package phone fails if one is missing.
 * @type {Record<string, number>}
 */
const formerLengths = { 55: 10, 220: 7, 229: 8, 241: 7 };

/**
 * The fewest digits after a calling code that the server may take for a mobile.
 * @param {string} code
 */
function shortest(code) {
  const withMobiles = plans.filter((plan) => plan.callingCode === code && plan.example);
  return Math.min(formerLengths[code] ?? Infinity, ...withMobiles.flatMap((plan) => plan.mobileLengths));
}

/** @param {import("./library.js").Plan} plan */
function regionLine({ region, callingCode, example }) {
  const number = parse(`+${callingCode}${example}`);
  const international = number.formatInternational().slice(`+${callingCode} `.length).replaceAll("-", " ");
  // Argentina's national form has digits amid the number, which the element could not lay a typed one out by.
  const national = number.formatNational().replace(/\D/g, "").endsWith(example) ? number.formatNational() : international;
  const fields = [region, callingCode, shortest(callingCode), national];
  return (international === national.replace(/^0/, "") ? fields : [...fields, international]).join();
}

export function browserTable() {
  const lines = plans.filter((plan) => plan.example).map(regionLine).join("\n");
  if (/[^\w\s,()./-]/.test(lines)) throw new Error("unexpected characters in the plans' examples");
  return `// Each line is a Region of phones.js. The last field is left out where it is the one before, less a leading 0.
export default \`${lines}\`;
`;
}
