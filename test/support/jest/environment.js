const { TestEnvironment } = require("jest-environment-node");

require("./variables");

/** What Node has loaded runs outside Jest's sandbox. Tests have to see the same classes and variables as it does. */
module.exports = class Environment extends TestEnvironment {
  variables = { ...process.env };

  async setup() {
    await super.setup();
    Object.assign(this.global, { Error, TypeError, RangeError, Map, Set });
    Object.defineProperty(this.global.process, "env", { value: process.env });
  }

  async teardown() {
    for (const name of Object.keys(process.env)) if (!(name in this.variables)) delete process.env[name];
    Object.assign(process.env, this.variables);
    await super.teardown();
  }
};
