export default {
  // In a clone of the repository, Next.js would take the folder with the outermost lock file for the project.
  turbopack: { root: import.meta.dirname },
  // Otherwise Next.js writes an AGENTS.md here, and may ask the network about upgrades.
  agentRules: false,
  experimental: { agentUpgrade: false },
};
