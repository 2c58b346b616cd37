/** @type {import("next").NextConfig} */
export default {
  agentRules: false,
  // Next.js would otherwise take the checkout around this folder for the project.
  turbopack: { root: import.meta.dirname },
};
