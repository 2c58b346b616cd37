import js from "@eslint/js";
import globals from "globals";

export default [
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
  { files: ["sdk/js/**", "internal/**", "docs/**"], languageOptions: { globals: globals.browser } },
  { files: ["internal/test/**", "sdk/js/src/node.js"], languageOptions: { globals: globals.node } },
];
