const shared = {
  transform: { "\\.ts$": ["@swc/jest", { jsc: { target: "es2023" }, module: { type: "commonjs" } }] },
  runtime: "<rootDir>/test/support/jest/runtime.js",
  testEnvironment: "<rootDir>/test/support/jest/environment.js",
  modulePathIgnorePatterns: ["<rootDir>/(examples|cdk\\.out|\\.sesame)/"],
};

module.exports = {
  testTimeout: 120_000,
  // One more than a small machine has cores, since tests also wait for queues and retries.
  maxWorkers: 3,
  globalSetup: "<rootDir>/test/support/jest/run-setup.js",
  globalTeardown: "<rootDir>/test/support/jest/run-teardown.js",
  // A worker with CDK loaded takes longer than the default half second to end.
  workerGracefulExitTimeout: 10_000,
  // The fault tests run a stack each.
  maxConcurrency: 6,
  workerIdleMemoryLimit: "2500MB",
  projects: [
    {
      ...shared,
      displayName: "node",
      testMatch: ["<rootDir>/test/**/*.test.ts", "!**/test/{browser,deep,package}/**"],
    },
    { ...shared, displayName: "deep", testMatch: ["<rootDir>/test/deep/*.test.ts"] },
    { ...shared, displayName: "package", testMatch: ["<rootDir>/test/package/*.test.ts"] },
    { ...shared, displayName: "browser", testMatch: ["<rootDir>/test/browser/**/*.test.ts"] },
  ],
};
