import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["examples/"] }, // Each example lints itself.
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Text must stay text." })),
      ],
    },
  },
  { files: ["sdk/js/**", "internal/**"], languageOptions: { globals: globals.browser } },
  { files: ["internal/test/**", "sdk/js/src/node.js"], languageOptions: { globals: globals.node } },
];
