// Patterns are relative to the repository's root, where `npm run lint` runs ESLint.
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
  { files: ["internal/local/web/**"], languageOptions: { globals: globals.browser } },
  { files: ["internal/local/web/test/**", "docs/examples/**"], languageOptions: { globals: globals.node } },
];
