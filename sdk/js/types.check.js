// The type checker holds the source to the declarations here.
import * as browser from "./src/index.js";
import * as node from "./src/node.js";

/** @type {[typeof import("./types/index.js"), typeof import("./types/node.js")]} */
export const declared = [browser, node];
