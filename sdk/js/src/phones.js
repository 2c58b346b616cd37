// What the browser knows of phone numbers: enough to group them, and to see that one is too short.
// Only the server reads them.
import { clean } from "./digits.js";
import { OtpError } from "./request.js";
import table from "./regions.js";

/**
 * @typedef {object} Region
 * @property {string} id
 * @property {string} callingCode
 * @property {number} shortest The fewest digits of a mobile after the calling code.
 * @property {string} national A mobile as it is written at home.
 * @property {string} international The same, as it is written after the calling code.
 */

/** @type {Region[]} Of regions that share a calling code, the main one comes first. */
export const regions = table.split("\n").map((line) => {
  const [id, callingCode, shortest, national, international = national.replace(/^0/, "")] = line.split(",");
  return { id, callingCode, shortest: Number(shortest), national, international };
});

/** @param {string | null | undefined} id */
export const regionById = (id) => regions.find((region) => region.id === id?.trim().toUpperCase());

/** @param {string | null | undefined} code */
export const regionByCallingCode = (code) => regions.find((region) => region.callingCode === code?.replace("+", ""));

/** @param {string} text */
const cleanPhone = (text) => clean(text).replace(/[().（）/]/g, "").replace(/^＋/, "+");

/**
 * The first of these regions whose calling code starts a number with a plus.
 * @param {string} text
 * @param {Region[]} [among]
 */
export const regionOf = (text, among = regions) => among.find(({ callingCode }) => cleanPhone(text).startsWith(`+${callingCode}`));

/**
 * Gives a send's phone and region, or throws for a number that cannot be right.
 * @param {string} text
 * @param {Region} [home] Where a number without a plus is.
 */
export function readPhone(text, home) {
  const phone = home ? cleanPhone(text) : cleanPhone(text).replace(/^00/, "+");
  if (!/^(\+[1-9]\d{0,14}|\d{1,20})$/.test(phone)) throw new OtpError("phone.invalid");
  const marked = phone.startsWith("+");
  const region = marked ? regionOf(phone) : home;
  if (!region && !marked) throw new OtpError("phone.no_country");
  // A leading 0 is part of the number in some countries, and dialled before it in the rest.
  const trunk = region?.callingCode === "1" ? /^1/ : region?.international.startsWith("0") ? "" : /^0/;
  const own = (marked ? phone.slice(1 + (region?.callingCode.length ?? 0)) : phone).replace(trunk, "");
  if (own.length < (region?.shortest ?? 8)) throw new OtpError("phone.too_short");
  return { phone, region: marked ? undefined : home?.id };
}

/**
 * Calling codes whose mobiles can be longer than their example. People also still write Mexico's with its old 1, and Argentina's with a 15.
 */
const LONGER_MOBILES = "31 43 52 54 60 62 64 95 220 252 354 358 359 376 381 387 508 685 688 690 855".split(" ");

/**
 * Whether a number is unlike its country's mobiles, as one from another country usually is. Only the server can be sure.
 * @param {string} text
 * @param {Region} [home]
 */
export function looksWrong(text, home) {
  const phone = cleanPhone(text).replace(home?.callingCode === "1" ? /^(00|011)/ : /^00/, "+");
  const region = phone.startsWith("+") ? regionOf(phone) : home;
  if (!region || LONGER_MOBILES.includes(region.callingCode)) return false;
  const { callingCode } = region;
  const [national, example] = [region.national, region.international].map((written) => written.replace(/\D/g, ""));
  const trunk = callingCode === "1" ? "" : national.slice(0, -example.length) || "0";
  // In North America neither an area code nor an exchange starts with 0 or 1, except in made-up numbers.
  const own = callingCode === "1" ? "(555|[2-9]..(?=[2-9])).{7}" : `.{0,${example.length}}`;
  return !new RegExp(`^(\\+?${callingCode})?(${trunk})?${own}$`).test(phone);
}

/**
 * Lays digits out like an example, or gives undefined if there are too many.
 * @param {string} digits
 * @param {string} example
 */
function layOut(digits, example) {
  let used = 0;
  const text = example.replace(/\d/g, () => digits[used++] ?? "_");
  // Nothing follows the last digit, or Backspace could not get past it.
  return used < digits.length ? undefined : text.replace(/\D*_.*/, "");
}

/**
 * Groups a number's digits, and never changes one. What does not fit its country's example loses its groups.
 * @param {string} text
 * @param {Region} [home]
 */
export function groupPhone(text, home) {
  const phone = cleanPhone(text);
  const abroad = regionOf(phone);
  if (!/^\+?\d+$/.test(phone)) return text;
  if (abroad) {
    const own = phone.slice(1 + abroad.callingCode.length);
    return `+${abroad.callingCode} ${layOut(own, abroad.international) ?? own}`.trim();
  }
  if (!home || phone.startsWith("+")) return phone;
  const withoutTrunk = home.national.startsWith("0") && !phone.startsWith("0");
  return layOut(phone, withoutTrunk ? home.international : home.national) ?? phone;
}
