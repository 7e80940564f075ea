const { devNull } = require("node:os");

// No test may reach a real account, whatever the shell that started it holds.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_REGION: "us-east-1",
  AWS_ENDPOINT_URL: "http://127.0.0.1:9",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
  CDK_DISABLE_CLI_TELEMETRY: "true",
  CDK_DISABLE_VERSION_CHECK: "true",
  // Noting where each resource was made is nearly half of a synth.
  CDK_CONTEXT_JSON: JSON.stringify({ "aws:cdk:disable-creation-stack-traces": true }),
  // run-teardown.js validates all the templates at once.
  CDK_VALIDATION: "false",
});
