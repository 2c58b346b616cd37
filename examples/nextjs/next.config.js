/** @type {import("next").NextConfig} */
export default {
  // With either of these on, `next dev` writes an AGENTS.md here.
  agentRules: false,
  experimental: { agentUpgrade: false },
  // Next.js would otherwise take the checkout around this folder for the project.
  turbopack: { root: import.meta.dirname },
};
