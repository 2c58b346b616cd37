// Package phone's table.
import { examples, plans, releaseDate, version } from "./library.js";

/** In Google's order of precedence, which puts the types that cost most first. */
const typeOrder = ["premium", "toll_free", "shared_cost", "voip", "personal", "pager", "uan", "voicemail", "fixed_line", "fixed_or_mobile", "mobile"];

/** @param {number[]} [values] */
const ints = (values) => (values ? `[]int{${values.join(", ")}}` : "nil");

/**
 * The data becomes source code, so it may hold only what a pattern over digits needs.
 * @param {string} text
 */
function literal(text) {
  if (!/^[\dA-Zd\\()[\]{}|?:,$~-]*$/.test(text)) throw new Error(`unexpected characters in the plans: ${text.slice(0, 80)}`);
  return "`" + text + "`";
}

/** @param {import("./library.js").Numbers} set */
const numbers = ({ pattern, lengths }) => `numbers{${literal(pattern)}, ${ints(lengths?.map(Number))}}`;

/** @param {import("./library.js").Plan} plan */
function planLine(plan) {
  const types = typeOrder.filter((name) => plan.types[name]).map((name) => `{"${name}", ${numbers(plan.types[name])}}`);
  const fields = [
    literal(plan.region),
    Number(plan.callingCode),
    ...[plan.leadingDigits, plan.exitCode, plan.nationalPrefix, plan.anyPrefix, plan.prefixRule].map(literal),
    numbers(plan.all),
    ints(plan.mobileLengths.map(Number)),
    literal(examples[plan.region] ?? ""),
    `[]lineType{${types.join(", ")}}`,
  ];
  return `\t{${fields.join(", ")}},\n`;
}

export function serverTable() {
  const { year, month, day } = releaseDate();
  return `
package phone

import "time"

// PlansSource names the bundled plans, for an operator.
const PlansSource = "libphonenumber-js ${version}"

// PlansUpdated is the day on which PlansSource was released.
var PlansUpdated = time.Date(${year}, ${month}, ${day}, 0, 0, 0, 0, time.UTC)

var plans = []plan{
${plans.map(planLine).join("")}}
`;
}
