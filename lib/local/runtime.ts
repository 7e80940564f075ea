import { CONFIG_VARIABLE } from "../contract/config";
import { Addresses, loginOf } from "./addresses";
import { loadAssembly } from "./assembly";
import type { RunnableSite } from "./cloudfront/distributions";
import { sitesOf } from "./cloudfront/distributions";
import { notRunnable } from "./coverage";
import { Deployment } from "./deployment";
import { Functions, type ThreadOptions } from "./functions";
import type { ApiHost, RunnableApi } from "./gateway/apis";
import { apisOf } from "./gateway/apis";
import { gatewayInvoker } from "./gateway/invoker";
import { jwtContext } from "./gateway/jwt-authorizer";
import type { Api } from "./gateway/proxy-events";
import type { Served } from "./gateway/server";
import { gatewayServer } from "./gateway/server";
import { inboxAnswer } from "./inbox";
import { withoutLimits } from "./limits";
import { loginsOf } from "./logins";
import { close, jsonAnswer, listen } from "./servers";
import { AwsEndpoint, type Interceptor } from "./services/aws-endpoint";
import { EventBuses } from "./services/events";
import { kmsService } from "./services/kms";
import { lambdaService } from "./services/lambda";
import { type SentMail, simulatedFeedback } from "./services/mail-simulator";
import { type Mail, startSes } from "./services/mailbox";
import { parametersService } from "./services/parameters";
import { createQueues, pollQueues, startSqs } from "./services/queues";
import { secretsOf } from "./services/secrets";
import type { SesMode } from "./services/ses-account";
import { SesAccount } from "./services/ses-account";
import type { Sms } from "./services/sms";
import { smsService } from "./services/sms";
import { createTables, startDynamo } from "./services/tables";

export interface RuntimeOptions {
  /** The synthesized app. It may still be in the making while the stand-ins start. */
  readonly assemblyDir: string | Promise<string>;
  /** The `Stage` to run, if not the first. */
  readonly stage?: string;
  readonly dataDir: string;
  /** For the API with the login page. Further APIs take the ports after it, or any free ones if this is 0. */
  readonly port: number;
  /** Lifts the limits on asking for links, so that a test suite cannot trip them. */
  readonly withoutLimits?: boolean;
  /** The kind of SES account to imitate. With none, every mail is accepted. */
  readonly ses?: SesMode;
  /** Keeps the tables in memory, and not in the data folder. */
  readonly tablesInMemory?: boolean;
  /** The hosts beyond this machine that functions may connect to, in lower case. */
  readonly allowedHosts?: readonly string[];
  readonly threads?: ThreadOptions;
  readonly intercept?: Interceptor;
  onLog(source: string, line: string): void;
  onMail?(mail: Mail): void;
  onSms?(sms: Sms): void;
  onServed?(served: Served): void;
}

type Stop = () => Promise<void> | void;

/** Runs a synthesized app on this machine: its own bundles, wired as its templates say. */
export class LocalRuntime {
  readonly mails: Mail[] = [];
  readonly smsMessages: Sms[] = [];
  readonly aws: AwsEndpoint;
  /** Each API's origin, by its logical id. The one with the login page comes first. */
  apis: Record<string, string> = {};
  /** Each private site's origin, by the logical id of its distribution. */
  sites: Record<string, string> = {};
  deployment!: Deployment;
  functions!: Functions;
  buses!: EventBuses;
  private addresses!: Addresses;
  private readonly clockOffset = new Float64Array(new SharedArrayBuffer(8));
  private readonly stops: Stop[] = [];
  /** By API id. A port stays open when the app is loaded again, and only what it serves changes. */
  private readonly ports = new Map<string, { readonly origin: string; serve?: Api }>();
  private polling?: AbortController;

  constructor(private readonly options: RuntimeOptions) {
    this.aws = new AwsEndpoint(options.intercept);
  }

  get origin(): string {
    return Object.values(this.apis)[0] ?? "";
  }

  /** Where the built-in routes are, if the app has a `Sesame` construct. */
  get loginBase(): string | undefined {
    const login = loginOf(this.deployment);
    return login && this.addresses.localize(login.config.url);
  }

  /** Each stack's outputs, with local addresses. */
  get stacks(): Record<string, Record<string, string>> {
    const localized = (outputs: Record<string, unknown>): Record<string, string> =>
      Object.fromEntries(
        Object.entries(outputs).map(([name, value]) => [
          name,
          this.addresses.localize(String(value), JSON.stringify(outputs)),
        ]),
      );
    const stacks = Object.entries(this.deployment.outputs());
    return Object.fromEntries(stacks.map(([stack, outputs]) => [stack, localized(outputs)]));
  }

  /** The outputs of all stacks. Of two with one name the first counts, as it does for `loginBase`. */
  get outputs(): Record<string, string> {
    return Object.assign({}, ...Object.values(this.stacks).reverse());
  }

  get ses(): SesMode | undefined {
    return this.options.ses;
  }

  get notRunnable(): string[] {
    return notRunnable(this.deployment);
  }

  /** Moves the functions' clock. */
  advanceClock(seconds: number): void {
    this.clockOffset[0] = (this.clockOffset[0] ?? 0) + seconds * 1000;
  }

  async start(): Promise<void> {
    const { aws, options } = this;
    await aws.start();
    this.stops.push(() => aws.stop());
    this.stops.push(await startDynamo(aws, options.tablesInMemory ? undefined : options.dataDir));
    this.stops.push(await startSqs(aws));
    const senders = (): string[] => loginsOf(this.deployment).map(({ config }) => config.from);
    const account = options.ses && new SesAccount(options.ses, senders);
    this.stops.push(await startSes(aws, account, (mail, sent) => this.receive(mail, sent)));
    aws.services.set(
      "sms-voice",
      smsService((text) => {
        this.smsMessages.push(text);
        options.onSms?.(text);
      }),
    );
    this.stops.push(() => {
      this.polling?.abort();
      return this.functions?.stop();
    });
    await this.load(await options.assemblyDir);
  }

  /** Runs this version of the app from now on, with the same data and ports. If it throws, the earlier one goes on. */
  async load(assemblyDir: string): Promise<void> {
    const { aws, options } = this;
    const deployment = new Deployment(loadAssembly(assemblyDir, options.stage), aws.url);
    const addresses = new Addresses(deployment);
    await createTables(aws, deployment);
    await createQueues(aws, deployment);
    const kms = kmsService(deployment, options.dataDir);
    const secrets = secretsOf(deployment, options.dataDir);
    const functions = this.functionsOf(deployment, addresses);
    let apis: RunnableApi[];
    let sites: RunnableSite[];
    try {
      apis = apisOf(deployment, this.hostFor(deployment, functions, addresses));
      for (const { ref } of apis) addresses.add(ref, await this.originOf(ref));
      sites = sitesOf(deployment, { apis, withSecrets: secrets.withSecrets, now: () => this.now() });
      for (const { ref, domains } of sites) addresses.addSite(domains, await this.originOf(ref));
      // An API that the app only imports does not run. It gets an address all the same, so that no link leads to the real one.
      for (const { apiId } of loginsOf(deployment))
        if (!apis.some(({ ref }) => ref === apiId)) addresses.add(apiId, await this.originOf(apiId));
    } catch (error) {
      await functions.stop();
      throw error;
    }

    const earlier: Functions | undefined = this.functions;
    Object.assign(this, { deployment, addresses, functions, buses: new EventBuses(deployment, functions) });
    this.buses.serve(aws);
    aws.services
      .set("kms", kms)
      .set("secretsmanager", secrets.service)
      .set("ssm", parametersService(deployment))
      .set("lambda", lambdaService(functions));
    this.serve(apis, sites);
    this.polling?.abort();
    this.polling = new AbortController();
    // A poll that is still waiting for a message hands it to the version that is running by then.
    pollQueues(
      aws,
      deployment,
      { invoke: (name, event) => this.functions.invoke(name, event) },
      this.polling.signal,
    );
    void earlier?.retire();
  }

  /** Stops whatever has started, last first. */
  async stop(): Promise<void> {
    for (const stop of this.stops.splice(0).reverse()) await stop();
  }

  private now(): number {
    return Date.now() + (this.clockOffset[0] ?? 0);
  }

  private receive(mail: Mail, sent: SentMail): void {
    this.mails.push(mail);
    this.options.onMail?.(mail);
    const feedback = simulatedFeedback(this.deployment, sent);
    if (feedback) this.buses.publish(feedback);
  }

  private functionsOf(deployment: Deployment, addresses: Addresses): Functions {
    const { options } = this;
    return new Functions(deployment, {
      ...options.threads,
      awsUrl: this.aws.url,
      allowedHosts: options.allowedHosts,
      clockOffset: this.clockOffset,
      localize: (name, value) =>
        addresses.localize(name === CONFIG_VARIABLE && options.withoutLimits ? withoutLimits(value) : value),
      onLog: options.onLog,
    });
  }

  private hostFor(deployment: Deployment, functions: Functions, addresses: Addresses): ApiHost {
    return {
      invoke: gatewayInvoker(deployment, functions),
      verifyJwt: (configuration, credential) =>
        jwtContext(JSON.parse(addresses.localize(JSON.stringify(configuration))), credential, this.now()),
      onError: (message) => this.options.onLog("gateway", message),
    };
  }

  /** Opens a port for the API, unless it has one. */
  private async originOf(apiId: string): Promise<string> {
    const { options, ports } = this;
    const known = ports.get(apiId);
    if (known) return known.origin;
    const api: Api = (request) =>
      inboxAnswer(this, request.path) ??
      ports.get(apiId)?.serve?.(request) ??
      jsonAnswer(404, { message: "Not Found" });
    const server = gatewayServer(api, (served) => options.onServed?.(served));
    const origin = `http://localhost:${await listen(server, options.port && options.port + ports.size)}`;
    this.stops.push(() => close(server));
    ports.set(apiId, { origin });
    return origin;
  }

  private serve(apis: readonly RunnableApi[], sites: readonly RunnableSite[]): void {
    for (const [id, port] of this.ports)
      port.serve = [...apis, ...sites].find(({ ref }) => ref === id)?.serve;
    this.apis = this.originsOf(apis);
    this.sites = this.originsOf(sites);
  }

  private originsOf(served: readonly RunnableApi[]): Record<string, string> {
    const origins: Record<string, string> = {};
    for (const { logicalId, ref } of served) {
      const name = Object.hasOwn(origins, logicalId) ? `${logicalId}-${ref}` : logicalId;
      origins[name] = this.ports.get(ref)?.origin ?? "";
    }
    return origins;
  }
}
