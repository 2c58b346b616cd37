// The numbering plans of libphonenumber-js, with names for the places in its arrays.
import { readFileSync } from "node:fs";

/**
 * @typedef {object} Numbers A set of national numbers.
 * @property {string} pattern
 * @property {number[]} [lengths] Left out where they are those of the whole plan.
 */

/**
 * @typedef {object} Plan
 * @property {string} region An ISO region, or "001" for a calling code that belongs to none.
 * @property {string} callingCode
 * @property {string} leadingDigits
 * @property {string} exitCode
 * @property {string} nationalPrefix
 * @property {string} anyPrefix
 * @property {string} prefixRule
 * @property {Required<Numbers>} all
 * @property {number[]} mobileLengths
 * @property {string} example A mobile's national number, or "" if the region has no mobiles.
 * @property {Record<string, Numbers>} types By the names of package phone's types.
 */

export const nonGeographic = "001";

/** @param {string} name A file of the installed package. */
export const packageFile = (name) => readFileSync(new URL(`node_modules/libphonenumber-js/${name}`, import.meta.url), "utf8");

/** @type {string} */
export const version = JSON.parse(packageFile("package.json")).version;

/** @type {Record<string, string>} A national mobile number for each region. */
export const examples = JSON.parse(packageFile("examples.mobile.json"));

/** The day of the newest release in the package's changelog, whose headings read "1.13.18 / 3.12.2026". */
export function releaseDate() {
  const heading = /^\d+\.\d+\.\d+ \/ (\d\d?)\.(\d\d?)\.(\d{4})\s*$/m.exec(packageFile("CHANGELOG.md"));
  if (!heading) throw new Error("libphonenumber-js's CHANGELOG.md has no heading with a version and a date");
  const [, day, month, year] = heading.map(Number);
  return { year, month, day };
}

const typeNames = ["fixed_line", "mobile", "toll_free", "premium", "personal", "voicemail", "uan", "pager", "voip", "shared_cost"];

/**
 * @param {string} region
 * @param {any[]} fields The library writes 0 for one that is absent.
 * @returns {Plan}
 */
function readPlan(region, fields) {
  const [callingCode, exitCode, pattern, lengths, , nationalPrefix, , anyPrefix, prefixRule, , leadingDigits, byType] = fields;
  /** @type {Record<string, Numbers>} */
  const types = {};
  typeNames.forEach((name, i) => {
    if (byType[i]?.[0]) types[name] = { pattern: byType[i][0], lengths: byType[i][1] };
  });
  // The library leaves out the mobiles' pattern where it is that of the fixed lines.
  if (types.fixed_line && !types.mobile) {
    types.fixed_or_mobile = types.fixed_line;
    delete types.fixed_line;
  }
  return {
    region,
    callingCode,
    leadingDigits: leadingDigits || "",
    exitCode: exitCode || "",
    nationalPrefix: nationalPrefix || "",
    anyPrefix: anyPrefix || nationalPrefix || "",
    prefixRule: prefixRule || "",
    all: { pattern, lengths },
    mobileLengths: (types.mobile ?? types.fixed_or_mobile)?.lengths ?? lengths,
    example: (byType[1] && examples[region]) || "",
    types,
  };
}

const metadata = JSON.parse(packageFile("metadata.max.json"));
if (metadata.version !== 4) throw new Error(`library.js reads version 4 of libphonenumber-js's metadata, and this is ${metadata.version}`);

/** @type {Plan[]} In order of calling code. Of the regions that share one, the main one comes first. */
export const plans = [
  ...Object.values(metadata.country_calling_codes).flat().map((region) => readPlan(region, metadata.countries[region])),
  ...Object.values(metadata.nonGeographic).map((fields) => readPlan(nonGeographic, fields)),
].sort((a, b) => Number(a.callingCode) - Number(b.callingCode));
