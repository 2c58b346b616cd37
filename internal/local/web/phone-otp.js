// The local server has sdk/js under /sdk.
export * from "/sdk/src/index.js";
