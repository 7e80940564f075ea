import concurrently from "concurrently";

// Runs the stack and the site on this machine. Further arguments go to `sesame dev`: npm start -- --stage Production
const [mode, ...devArguments] = process.argv.slice(2);
const { SITE_PORT = "4000", SESAME_PORT = "3000" } = process.env;
const env = {
  SITE_ORIGIN: `http://localhost:${SITE_PORT}`,
  SESAME_URL: `http://localhost:${SESAME_PORT}`,
  NEXT_TELEMETRY_DISABLED: "1",
};
const address = `--hostname localhost --port ${SITE_PORT}`;
// Only a built site prefetches its links.
const site = mode === "built" ? `next build && next start ${address}` : `next dev ${address}`;

concurrently(
  [
    { name: "stack", command: "sesame dev --watch {@}", env },
    { name: "site", command: site, env },
  ],
  { killOthersOn: ["failure", "success"], additionalArguments: devArguments },
).result.catch(() => process.exit(1));
