import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { newRecordId } from "../lib/auth/core/record-tokens";
import { newUser } from "../lib/auth/users/new-user";
import { synthesizeExample } from "../lib/cli/dev/example-app";
import { STORAGE_FORMAT } from "../lib/contract/table";
import { loginOf } from "../lib/local/addresses";
import { LocalRuntime } from "../lib/local/runtime";
import { type Answer, send } from "../lib/local/servers";
import type { AwsCall, Interceptor } from "../lib/local/services/aws-endpoint";
import type { Mail } from "../lib/local/services/mailbox";
import { toAttributes } from "../lib/store/attributes";
import { keyOf } from "../lib/store/keys";

const SETTINGS = {
  signUp: "closed",
  resendInterval: 0,
  requestsPerIpPerHour: 1_000_000,
  admin: { group: "support", maxAge: 3600 },
  abuse: { requestsPerAddressPerDay: 1000 },
};

/** The user who may open the admin page. */
export const ADMIN = 0;
export const addressOf = (index: number): string => `user${index}@example.com`;
export const idOf = (index: number): string => `00000000-0000-4000-8000-${String(index).padStart(12, "0")}`;

/** Cookies by name. */
export type Jar = Map<string, string>;

/** The example app in the local runtime, with a table of users. */
export class System {
  readonly runtime: LocalRuntime;
  /** While this is set, it gets every AWS call that a function makes. */
  calls?: AwsCall[];
  /** While this is set, those calls go through it. */
  proxy?: Interceptor;
  private readonly folder = mkdtempSync(path.join(tmpdir(), "sesame-bench-"));
  private readonly awaitedMail = new Map<string, (mail: Mail) => void>();
  private lastUser = 0;

  constructor(readonly userCount: number) {
    const config = path.join(this.folder, "config.json");
    writeFileSync(config, JSON.stringify(SETTINGS));
    this.runtime = new LocalRuntime({
      assemblyDir: synthesizeExample(this.folder, config, new AbortController().signal),
      dataDir: this.folder,
      port: 0,
      onLog: () => undefined,
      onMail: (mail) => this.awaitedMail.get(mail.to)?.(mail),
      intercept: (call, proceed) => {
        if (call.caller === "runtime") return proceed();
        this.calls?.push(call);
        return this.proxy?.(call, proceed) ?? proceed();
      },
    });
  }

  get tableName(): string {
    return loginOf(this.runtime.deployment)?.config.tableName ?? "";
  }

  async start(): Promise<void> {
    await this.runtime.start();
    // Written in batches, as an import would leave them: one by one would take minutes.
    for (let first = 0; first < this.userCount; first += 120)
      await Promise.all(Array.from({ length: 10 }, (_, batch) => this.seed(first + batch * 12)));
  }

  async stop(): Promise<void> {
    await this.runtime.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** A user who has not had a turn yet, from anywhere in the table. */
  nextUser(): number {
    return (++this.lastUser * 7919) % this.userCount;
  }

  async request(jar: Jar, target: string, expected: number, json?: object): Promise<Record<string, string>> {
    return JSON.parse(await this.requestText(jar, target, expected, json));
  }

  async requestText(jar: Jar, target: string, expected: number, json?: object): Promise<string> {
    const { host, port, pathname, search } = new URL(target, this.runtime.origin);
    const cookie = [...jar].map((pair) => pair.join("=")).join("; ");
    const headers = {
      host,
      cookie,
      accept: "application/json",
      ...(json && { "content-type": "application/json" }),
    };
    const answer: Answer = await send(Number(port), {
      method: json ? "POST" : "GET",
      path: pathname + search,
      headers,
      body: json ? JSON.stringify(json) : "",
    });
    if (answer.status !== expected) throw new Error(`${pathname} answered ${answer.status}.`);
    for (const line of [answer.headers?.["set-cookie"] ?? []].flat()) {
      const [name = "", value = ""] = line.split(/[=;]/);
      jar.set(name, value);
    }
    return String(answer.body);
  }

  /** Gives the token from the mail. */
  async ask(jar: Jar, email: string): Promise<string> {
    const mail = new Promise<Mail>((resolve, reject) => {
      this.awaitedMail.set(email, resolve);
      setTimeout(() => reject(new Error("No mail came.")), 20_000).unref();
    });
    const [{ text }] = await Promise.all([mail, this.request(jar, "/login", 202, { email })]);
    return /sesame=([\w-]+)/.exec(text)?.[1] ?? "";
  }

  async logIn(user = this.nextUser()): Promise<Jar> {
    const jar: Jar = new Map();
    await this.request(jar, "/login/auth", 200, { sesame: await this.ask(jar, addressOf(user)) });
    return jar;
  }

  /** A new booking's share link. */
  async share(jar: Jar): Promise<string> {
    const { id } = await this.request(jar, "/bookings", 201, { name: "Room" });
    return (await this.request(jar, `/bookings/${id}/links`, 201, {})).url ?? "";
  }

  private async seed(first: number): Promise<void> {
    const indexes = Array.from({ length: 12 }, (_, offset) => first + offset).filter(
      (index) => index < this.userCount,
    );
    const items = indexes.flatMap((index) => {
      const [id, email] = [idOf(index), addressOf(index)];
      return [
        {
          ...newUser({ id, email, groups: index === ADMIN ? ["support"] : [] }, Date.now()),
          ...keyOf.user(id),
        },
        { userId: id, nonce: newRecordId(), ...keyOf.claim("email", email) },
      ];
    });
    const writes = items.map((item) => ({
      PutRequest: { Item: toAttributes({ ...item, v: STORAGE_FORMAT }) },
    }));
    if (writes.length > 0)
      await this.runtime.aws.call("dynamodb", "BatchWriteItem", {
        RequestItems: { [this.tableName]: writes },
      });
  }
}
