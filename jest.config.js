const shared = {
  transform: {
    "^.+\\.(ts|m?js)$": ["@swc/jest", { jsc: { target: "es2023" }, module: { type: "commonjs" } }],
  },
  // These come only as ES modules.
  transformIgnorePatterns: [
    "/node_modules/(?!(jose|@noble|p-map|openid-client|oauth4webapi)/)",
    "<rootDir>/dist/",
  ],
  modulePathIgnorePatterns: ["<rootDir>/(examples|cdk\\.out|\\.sesame)/"],
  setupFiles: ["<rootDir>/test/support/environment.ts"],
};

module.exports = {
  testTimeout: 120_000,
  // One more than a small machine has cores, since the fault tests mostly wait for calls to time out.
  maxWorkers: 3,
  globalSetup: "<rootDir>/test/support/jest/run-setup.js",
  globalTeardown: "<rootDir>/test/support/jest/run-teardown.js",
  // A worker with CDK loaded takes longer than the default half second to end.
  workerGracefulExitTimeout: 10_000,
  // The fault tests run a stack each. With more at once, calls that have no fault time out too.
  maxConcurrency: 11,
  workerIdleMemoryLimit: "1500MB",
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
