// Digits as people type and paste them.

const DIGIT = /\p{Nd}/u;
// The long vowel mark is what Japanese keyboards give for a hyphen.
const SEPARATORS = /[\p{White_Space}\p{Dash}\p{Cf}ー]/gu;

/**
 * Writes digits of any script in ASCII.
 * @param {string} text
 */
export const toAscii = (text) =>
  text.replace(/\p{Nd}/gu, (digit) => {
    // Unicode encodes digits in whole runs of 0 to 9, sometimes several runs back to back.
    const point = Number(digit.codePointAt(0));
    let before = 0;
    while (DIGIT.test(String.fromCodePoint(point - before - 1))) before++;
    return String(before % 10);
  });

/**
 * Also drops spaces, dashes and invisible marks.
 * @param {string} text
 */
export const clean = (text) => toAscii(text).replace(SEPARATORS, "");

/**
 * Finds the code in what was typed, or in a whole text message. Of two different ones it picks neither,
 * since a wrong guess costs an attempt.
 * @param {string} text
 * @returns {string | undefined}
 */
export function findCode(text) {
  const whole = clean(text).match(/^\D*(\d{6})\D*$/);
  // An app's hash can hold digits, so a run inside a word does not count.
  const runs = new Set(toAscii(text).match(/(?<![\dA-Za-z+/])\d{6}(?![\dA-Za-z+/])/g));
  return whole?.[1] ?? (runs.size === 1 ? [...runs][0] : undefined);
}
