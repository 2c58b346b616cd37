import globals from "globals";
import shared from "../eslint.config.js";

export default [
  ...shared,
  { ignores: ["nextjs/.next"] },
  {
    files: ["**/*.js", "**/*.jsx"],
    languageOptions: { globals: { ...globals.browser, ...globals.node }, parserOptions: { ecmaFeatures: { jsx: true } } },
  },
];
