// Storage throws where the user has blocked it. The flow then works, but does not survive a reload.

/** @param {string} key */
export function load(key) {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "");
  } catch {
    return undefined;
  }
}

/**
 * @param {string} key
 * @param {object} [value]
 */
export function save(key, value) {
  try {
    if (value) sessionStorage.setItem(key, JSON.stringify(value));
    else sessionStorage.removeItem(key);
  } catch {
    // See above.
  }
}
