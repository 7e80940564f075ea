import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { refuseOptions } from "../auth/core/validate";
import type { Profile } from "../auth/users/profile";
import { canonicalAddress } from "../auth/users/profile";
import { projectAppIn, synthesizeProject } from "../cli/dev/project-app";
import { isLoopback } from "../local/loopback";
import type { DevProcess } from "./dev-process";
import { startDevProcess, waitFor } from "./dev-process";

const MAIL_WAIT_MS = 15_000;

export interface StartOptions {
  /**
   * A synthesized app, such as `cdk.out`.
   * @default the `app` of the cdk.json in `cwd` is run
   */
  readonly app?: string;
  /**
   * The `Stage` of the app to run.
   * @default the first that has a `Sesame` construct
   */
  readonly stage?: string;
  /**
   * Hosts beyond this machine that your functions may connect to.
   * @default none
   */
  readonly allowHosts?: readonly string[];
  /** @default the working directory */
  readonly cwd?: string;
  /** @default any free port */
  readonly port?: number;
  /**
   * Where users and keys are kept, and where `secrets.json` goes.
   * @default a new folder, which `stop` removes
   */
  readonly dataDir?: string;
}

export interface TestMail {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
  readonly link?: string;
  readonly code?: string;
}

export interface TestLogin {
  readonly user: Profile;
  /** For `fetch`. They carry the session's cookie, or with `credential: "bearer"` that credential. */
  readonly headers: Record<string, string>;
  /** For Playwright's `context.addCookies`. */
  readonly cookies: { name: string; value: string; url: string; secure: true; httpOnly: true }[];
}

export interface LocalSesame {
  /** The origin of the API that has the login page. */
  readonly url: string;
  /** Each API's origin, by its logical id. */
  readonly apis: Readonly<Record<string, string>>;
  /** Each private site's origin, by the logical id of its distribution. */
  readonly sites: Readonly<Record<string, string>>;
  /** Logs a user in with no mail, and first creates them if need be, whatever `signUp` says. */
  logIn(
    email: string,
    options?: {
      readonly groups?: readonly string[];
      readonly credential?: "cookie" | "bearer";
      /** With `construct`, it chooses among several `Sesame` constructs. By default, the one at `url` is meant. */
      readonly stack?: string;
      readonly construct?: string;
    },
  ): Promise<TestLogin>;
  /** Every mail so far, oldest first. */
  mails(): Promise<TestMail[]>;
  /** Waits for a mail to this address that no earlier call has returned. */
  nextMail(to: string): Promise<TestMail>;
  /** What the functions have logged. */
  output(): string;
  stop(): Promise<void>;
}

async function mailsOf({ info }: DevProcess): Promise<TestMail[]> {
  const mails = (await (await fetch(`${info.url}/_dev/mail`)).json()) as TestMail[];
  return mails.map((mail) => ({
    ...mail,
    link: /https?:\/\/\S+\?[\w-]+=[\w-]{40,}/.exec(mail.text)?.[0],
    code: /(?<![\w-])\d{8}(?![\w-])/.exec(mail.text)?.[0],
  }));
}

/** The flags that choose a `Sesame` construct. */
function flagsFor(
  { info }: DevProcess,
  given: { readonly stack?: string; readonly construct?: string },
): string[] {
  const first = info.logins?.find(({ loginUrl }) => loginUrl === info.loginUrl);
  const { stack, construct } = given.stack || given.construct ? given : (first ?? given);
  return [...(stack ? ["--stack", stack] : []), ...(construct ? ["--construct", construct] : [])];
}

async function logInWith(
  dev: DevProcess,
  email: string,
  options: Parameters<LocalSesame["logIn"]>[1] = {},
): Promise<TestLogin> {
  refuseOptions("logIn", options, {
    method: "It logs in by link. For a passkey, see the manual's page on testing.",
  });
  const { groups, credential = "cookie" } = options;
  const target = flagsFor(dev, options);
  // Reusable, so that two tests which log one user in at the same time do not end each other's link.
  const made = await dev.command<{ url: string; user: Profile }>(
    ...target,
    "links",
    "login",
    "--create",
    "--reusable",
    "--",
    email,
  );
  if (groups) await dev.command(...target, "users", "update", "--groups", groups.join(), "--", made.user.id);
  const link = new URL(made.url);
  if (!isLoopback(link.hostname))
    throw new Error(
      `cdk-sesame: the login page at ${link.origin} is not on this machine, and is not called.`,
    );
  const response = await fetch(link.origin + link.pathname, {
    redirect: "error",
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ ...Object.fromEntries(link.searchParams), credential }),
  });
  const { user, token, message } = (await response.json()) as {
    user: Profile;
    token?: string;
    message?: string;
  };
  if (!response.ok) throw new Error(`cdk-sesame: ${email} could not log in. ${message}`);
  if (token) return { user, headers: { authorization: `Bearer ${token}` }, cookies: [] };

  const [, name = "", value = ""] =
    /([\w-]+sesame_session)=([^;]+)/.exec(response.headers.getSetCookie().join("\n")) ?? [];
  // Playwright takes a Secure cookie only for an https URL. The browser sends it to http://localhost all the same.
  return {
    user,
    headers: { cookie: `${name}=${value}` },
    cookies: [{ name, value, url: "https://localhost", secure: true, httpOnly: true }],
  };
}

/**
 * Runs your app on this machine, as `sesame dev` does, with the limits on asking for links lifted.
 *
 * @example
 * const sesame = await startSesame();
 * const { headers } = await sesame.logIn("ada@example.com");
 * const orders = await fetch(`${sesame.url}/orders`, { headers });
 * await sesame.stop();
 */
export async function startSesame({
  app,
  stage,
  allowHosts,
  cwd = process.cwd(),
  port = 0,
  dataDir,
}: StartOptions = {}): Promise<LocalSesame> {
  const scratch = mkdtempSync(path.join(tmpdir(), "sesame-testing-"));
  const cleanUp = (): void => rmSync(scratch, { recursive: true, force: true });
  let dev: DevProcess;
  try {
    const assemblyDir = app
      ? path.resolve(cwd, app)
      : await synthesizeProject(projectAppIn(cwd), path.join(scratch, "cdk.out"), { stage });
    dev = await startDevProcess(
      assemblyDir,
      dataDir ? path.resolve(cwd, dataDir) : path.join(scratch, "data"),
      { port, stage, allowHosts },
    );
  } catch (error) {
    cleanUp();
    throw error;
  }
  const mailsRead = new Map<string, number>();
  return {
    url: dev.info.url,
    apis: dev.info.apis,
    sites: dev.info.sites ?? {},
    output: dev.output,
    logIn: (email, options) => logInWith(dev, email, options),
    mails: () => mailsOf(dev),
    async nextMail(given) {
      const to = canonicalAddress(given);
      const read = mailsRead.get(to) ?? 0;
      const mail = await waitFor(
        `a mail to ${to}`,
        async () => (await mailsOf(dev)).filter((sent) => sent.to === to)[read],
        MAIL_WAIT_MS,
      );
      mailsRead.set(to, read + 1);
      return mail;
    },
    stop: () => dev.stop().then(cleanUp),
  };
}
