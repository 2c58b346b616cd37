// Draws numbers from the patterns of the numbering plans.

/** @typedef {string[]} Range For each place in a number, the digits that may stand there. */

const digits = [..."0123456789"];

/**
 * Lists a pattern's ranges: one for each way through its alternatives, at each length.
 * @param {string} pattern
 * @returns {Range[]}
 */
export function rangesOf(pattern) {
  const tokens = pattern.match(/\(\?:|\[[^\]]*\]|\{[^}]*\}|\\d|./g) ?? [];

  /** @type {(heads: Range[], tails: Range[]) => Range[]} */
  const join = (heads, tails) => heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));

  /** @returns {Range[]} */
  function alternatives() {
    const all = sequence();
    while (tokens[0] === "|" && tokens.shift()) all.push(...sequence());
    return all;
  }

  /** @returns {Range[]} */
  function sequence() {
    /** @type {Range[]} */
    let all = [[]];
    while (tokens.length > 0 && tokens[0] !== "|" && tokens[0] !== ")") all = join(all, repeated(atom()));
    return all;
  }

  /** @returns {Range[]} */
  function atom() {
    const token = tokens.shift() ?? "";
    if (token !== "(?:") return [[digits.filter((digit) => new RegExp(token).test(digit)).join("")]];
    const group = alternatives();
    tokens.shift();
    return group;
  }

  /** @param {Range[]} once */
  function repeated(once) {
    if (!/^[?{]/.test(tokens[0] ?? "")) return once;
    const [fewest, most = fewest] = tokens.shift()?.match(/\d+/g)?.map(Number) ?? [0, 1];
    /** @type {Range[]} */
    const all = [];
    for (let count = 0, run = /** @type {Range[]} */ ([[]]); count <= most; count++, run = join(run, once)) {
      if (count >= fewest) all.push(...run);
    }
    return all;
  }

  return alternatives();
}

/**
 * Gives whole numbers below a bound, always the same ones for a seed.
 * @param {string} seed
 * @returns {(bound: number) => number}
 */
export function seededRandom(seed) {
  let state = [...seed].reduce((hash, character) => Math.imul(hash ^ character.charCodeAt(0), 16777619), 2166136261);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/**
 * Draws at least count numbers from a range, and enough for each digit to appear in each place that allows only some.
 * The result depends on no other range, so new plans change few of the samples.
 * @param {Range} range
 * @param {number} count
 */
export function draw(range, count) {
  const random = seededRandom(range.join());
  const covering = Math.max(...range.map((choices) => choices.length % digits.length));
  /** @type {(choices: string, i: number) => string} */
  const pick = (choices, i) => choices[i < covering && choices.length < digits.length ? i % choices.length : random(choices.length)];
  return Array.from({ length: Math.max(count, covering) }, (_, i) => range.map((choices) => pick(choices, i)).join(""));
}
