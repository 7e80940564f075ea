import { hash } from "node:crypto";
import { unmarshall } from "@aws-sdk/util-dynamodb";
import { createContext } from "../../lib/aws/context";
import { sdkServices } from "../../lib/aws/sdk-services";
import { writeDevFile } from "../../lib/cli/dev/dev-file";
import { KeyRingEditor } from "../../lib/cli/keys/key-ring-editor";
import { loginOf } from "../../lib/local/addresses";
import { LocalRuntime } from "../../lib/local/runtime";
import { eventually, newAddress, readMail, scratchFolder } from "./basics";
import { callCli } from "./cli";
import { Client } from "./client";
import { denied, requestsMade } from "./iam";
import { synthesize } from "./synthesize";
import { PATIENT_CLIENT, PATIENT_FUNCTIONS } from "./timeouts";

export { synthesize };

/** Off unless a test is about them. */
export const NO_LIMITS = {
  resendInterval: 0,
  requestsPerIpPerHour: 1_000_000,
  abuse: { requestsPerAddressPerDay: 1000 },
};

/** A synthesized app in the local runtime, and the steps that tests share. */
export class TestStack {
  /** Every AWS call that a function has made. */
  calls = [];
  logs = [];
  keyTags = new Map();
  /** Set this to answer in a service's place. It is cleared after each test. */
  fault;
  clockOffset = 0;
  /** The calls that have yet to be checked against the roles, by the test during which they came. */
  unchecked = new Map();

  /** `options` are for the local runtime. */
  constructor(options = {}) {
    this.options = options;
  }

  async start(assemblyDir, dataDir = scratchFolder()) {
    this.runtime = new LocalRuntime({
      assemblyDir,
      dataDir,
      port: 0,
      tablesInMemory: true,
      threads: PATIENT_FUNCTIONS,
      ...this.options,
      onLog: (source, line) => this.logs.push(`${source} ${line}`),
      intercept: (call, proceed) => {
        if (call.caller === "runtime" || call.caller === "test") return proceed();
        if (call.caller !== "operator") this.record({ ...call, tags: this.keyTags.get(call.input.KeyId) });
        if (call.operation === "CreateKey")
          return proceed().then((answer) => {
            this.keyTags.set(JSON.parse(answer.body).KeyMetadata.Arn, call.input.Tags);
            return answer;
          });
        return this.fault?.(call, proceed) ?? proceed();
      },
    });
    await this.runtime.start();
    this.dataDir = dataDir;
    this.connect();
  }

  /** Runs another version of the app on the same data. */
  async load(assemblyDir) {
    await this.drain();
    await this.checkRoles();
    await this.runtime.load(assemblyDir);
    this.connect();
  }

  connect() {
    writeDevFile(this.dataDir, {
      awsEndpoint: this.runtime.aws.url,
      outputs: this.runtime.outputs,
      ses: this.runtime.ses,
      pid: process.pid,
    });
    this.url = this.runtime.loginBase;
    this.origin = this.runtime.origin;
    // The tests' own way to the table, as an operator's tool would have it.
    this.context = this.contextFor(sdkServices({ ...PATIENT_CLIENT, endpoint: this.runtime.aws.url }));
  }

  record(call) {
    const test = expect.getState().currentTestName ?? "beforeAll";
    if (!this.unchecked.has(test)) this.unchecked.set(test, []);
    this.unchecked.get(test).push(call);
    this.calls.push(call);
  }

  /** Every flow test is also a test that the synthesized roles allow what the handlers did. */
  async checkRoles() {
    const byTest = [...this.unchecked];
    this.unchecked.clear();
    for (const [test, calls] of byTest) {
      const deniedByIam = await denied(this.runtime.deployment, requestsMade(calls));
      expect({ test, deniedByIam }).toEqual({ test, deniedByIam: [] });
    }
  }

  async stop() {
    await this.runtime.stop();
    await this.checkRoles();
  }

  /** Rotates the keys as the command does, with the clock moved in place of its pause. */
  rotateKeys(timeouts = PATIENT_CLIENT) {
    const clientSettings = {
      ...timeouts,
      endpoint: this.runtime.aws.url,
      credentials: { accessKeyId: "operator", secretAccessKey: "test" },
    };
    const context = this.contextFor(sdkServices(clientSettings));
    return new KeyRingEditor({ context, clientSettings }, async () => this.advance(60)).rotate();
  }

  contextFor(services) {
    const config = { ...loginOf(this.runtime.deployment).config, url: this.url };
    return createContext(
      config,
      { ...services, log: { info() {}, error() {}, count() {} } },
      () => Date.now() + this.clockOffset,
    );
  }

  /** Runs the command line against this stack, in this process and by the stack's clock. */
  cli(...args) {
    return callCli([...args, "--local", this.dataDir], {
      now: () => Date.now() + this.clockOffset,
      pause: async (milliseconds) => this.advance(milliseconds / 1000),
    });
  }

  async cliJson(...args) {
    const result = await this.cli(...args, "--json");
    expect(result).toMatchObject({ code: 0 });
    return JSON.parse(result.stdout);
  }

  client() {
    return new Client(this.url);
  }

  advance(seconds) {
    this.clockOffset += seconds * 1000;
    this.runtime.advanceClock(seconds);
  }

  functionNamed(bundle) {
    const functions = this.runtime.deployment.all("AWS::Lambda::Function");
    return functions.find(({ properties }) => properties.Description === `cdk-sesame ${bundle}`);
  }

  invoke(bundle, event) {
    return this.runtime.functions.invoke(this.functionNamed(bundle).name, event);
  }

  mailsTo(address) {
    return this.runtime.mails.filter((mail) => mail.to === address).map(readMail);
  }

  /** Waits until every queued request has been dealt with. */
  async drain() {
    const queue = this.runtime.deployment
      .all("AWS::SQS::Queue")
      .find(({ properties }) => properties.RedrivePolicy);
    await eventually("an empty queue", async () => {
      const input = { QueueUrl: queue.ref, AttributeNames: ["All"] };
      const { Attributes } = await this.runtime.aws.call("sqs", "GetQueueAttributes", input);
      return (
        Attributes.ApproximateNumberOfMessages === "0" &&
        Attributes.ApproximateNumberOfMessagesNotVisible === "0"
      );
    });
  }

  async nextMail(address, cause) {
    const before = this.mailsTo(address).length;
    await cause();
    return eventually(`mail to ${address}`, () => this.mailsTo(address)[before]);
  }

  /** Passes over the notice of an earlier step, such as adding a passkey, which may arrive first. */
  async nextLoginMail(address, cause) {
    const before = this.mailsTo(address).length;
    await cause();
    return eventually(`a link to ${address}`, () =>
      this.mailsTo(address)
        .slice(before)
        .find(({ link }) => link),
    );
  }

  /** Keeps the message that `request` queues from the queue, so that a test can make each delivery itself. */
  async withheldRequest(request) {
    let body;
    this.fault = ({ operation, input }) => {
      if (operation !== "SendMessage") return undefined;
      body = input.MessageBody;
      return Promise.resolve({ status: 200, body: JSON.stringify({ MD5OfMessageBody: hash("md5", body) }) });
    };
    await request();
    this.fault = undefined;
    return body;
  }

  ask(client, email, extra = {}) {
    return this.nextLoginMail(email, async () =>
      expect((await client.post("/login", { email, ...extra })).status).toBe(202),
    );
  }

  async logIn(email = newAddress(), client = this.client()) {
    const { token } = await this.ask(client, email);
    const reply = await client.post("/login/auth", { sesame: token });
    expect(reply.status).toBe(200);
    return Object.assign(client, { user: reply.json.user, email });
  }

  /** Moves a logged-in browser's user to a new address, and gives the notice that the old one gets. */
  async changeAddress(browser, email = newAddress()) {
    const oldEmail = await browser.whoAmI();
    const { token } = await this.nextMail(email, () => browser.post("/me/email", { email }));
    return this.nextMail(oldEmail, async () =>
      expect((await browser.post("/login/auth", { sesame: token })).status).toBe(200),
    );
  }

  /** What the functions have handed to EventBridge. */
  events(type) {
    const entries = this.calls.flatMap(({ service, input }) => (service === "events" ? input.Entries : []));
    return entries
      .map(({ Detail }) => JSON.parse(Detail))
      .filter((event) => event.type === (type ?? event.type));
  }

  /** How often a metric has been raised. */
  counted(metric) {
    return this.logs.filter((line) => line.includes(`"${metric}":1,`)).length;
  }

  /** The calls made while `action` runs. */
  async callsDuring(action, service = "dynamodb") {
    await this.drain();
    const start = this.calls.length;
    await action();
    return this.calls.slice(start).filter((call) => call.service === service);
  }

  async items(ExclusiveStartKey) {
    const input = { TableName: this.context.config.tableName, ExclusiveStartKey };
    const { Items, LastEvaluatedKey } = await this.runtime.aws.call("dynamodb", "Scan", input);
    return [
      ...Items.map((item) => unmarshall(item)),
      ...(LastEvaluatedKey ? await this.items(LastEvaluatedKey) : []),
    ];
  }
}

/** Runs an app for the tests around it. `build` gives its synthesized folder. */
export function useApp(build, options) {
  const stack = new TestStack(options);
  beforeAll(() => stack.start(build()));
  afterEach(() => {
    stack.fault = undefined;
    return stack.checkRoles();
  });
  afterAll(() => stack.stop());
  return stack;
}

export const useExample = (settings = {}, options) =>
  useApp(() => synthesize({ ...NO_LIMITS, ...settings }), options);
