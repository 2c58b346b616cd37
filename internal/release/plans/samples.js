// What libphonenumber-js says of numbers from every range, so that package phone's tests need no Node.js.
import { parsePhoneNumberFromString as parse } from "libphonenumber-js/max";
import { nonGeographic, plans } from "./library.js";
import { draw, rangesOf, seededRandom } from "./ranges.js";

/** @type {Record<string, string>} The types whose names in package phone are not the library's in lower case. */
const typeNames = { FIXED_LINE_OR_MOBILE: "fixed_or_mobile", PREMIUM_RATE: "premium", PERSONAL_NUMBER: "personal" };

/**
 * @param {import("./library.js").Plan} plan
 * @param {string} national
 */
function nearMisses(plan, national) {
  const random = seededRandom(national);
  const at = random(Math.min(5, national.length));
  return [
    national.slice(0, at) + random(10) + national.slice(at + 1),
    national.slice(0, -1),
    national + random(10),
    (plan.nationalPrefix || "0") + national,
  ];
}

/**
 * The national numbers to ask about: some from each range, and near misses of some of those.
 * @param {import("./library.js").Plan} plan
 * @param {number} perRange
 */
function nationalNumbers(plan, perRange) {
  return Object.values(plan.types).flatMap(({ pattern }) => {
    const drawn = rangesOf(pattern).flatMap((range) => draw(range, perRange));
    // The smallest set is the one that is committed, so it gets few near misses.
    const varied = perRange === 1 ? drawn.slice(0, 3) : drawn;
    return [...drawn, ...varied.flatMap((national) => nearMisses(plan, national))];
  });
}

/** @param {number} perRange The fewest numbers to draw from each range. */
export function verdicts(perRange) {
  /** @type {Map<string, Set<string>>} */
  const groups = new Map();
  for (const plan of plans) {
    const main = plans.find(({ callingCode }) => callingCode === plan.callingCode) ?? plan;
    for (const national of nationalNumbers(plan, perRange)) {
      const number = parse(`+${plan.callingCode}${national}`);
      if (!number) continue;
      const name = number.getType() ?? "UNKNOWN";
      const type = main.region === nonGeographic ? "non_geographic" : (typeNames[name] ?? name.toLowerCase());
      const verdict = `+${plan.callingCode} ${number.country ?? main.region} ${type}`;
      const sample = number.nationalNumber === national ? national : `${national}=${number.nationalNumber}`;
      groups.set(verdict, (groups.get(verdict) ?? new Set()).add(sample));
    }
  }
  return `// Each line has a calling code, a region, a type, and national numbers of that region and type.
// Where the library rewrites a number, its result follows an equals sign.
${[...groups].map(([verdict, samples]) => `${verdict} ${[...samples].join(" ")}\n`).join("")}`;
}

export function writtenMobiles() {
  const lines = plans.filter((plan) => plan.example).flatMap(({ region, callingCode, example, types }) => {
    const ranges = rangesOf((types.mobile ?? types.fixed_or_mobile).pattern);
    const drawn = ranges.filter((_, i) => i % Math.ceil(ranges.length / 6) === 0).map((range) => draw(range, 1)[0]);
    return [example, ...drawn].flatMap((national) => {
      const number = parse(`+${callingCode}${national}`);
      return number ? [`${region},${number.formatInternational()},${number.formatNational()}\n`] : [];
    });
  });
  return `// Each line has a region, and one of its mobiles as written abroad and at home. Its example comes first.\n${lines.join("")}`;
}
