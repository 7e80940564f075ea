import { randomBytes } from "node:crypto";
import type { User } from "../../auth/core/records";
import { PATHS } from "../../contract/routes";
import { selftestAddress } from "../../contract/selftest";
import { keyOf } from "../../store/keys";
import { type Finding, ok, skipped } from "../findings";
import {
  askForLink,
  checkDeliverable,
  mailedLink,
  waitForBounce,
  waitForPickUp,
  waitUntilSent,
} from "./mail";
import { type Run, type Step, StepFailed } from "./step";
import { CHECK_URL, expectStatus, Visitor } from "./visitor";

export interface MailedUser {
  readonly user: User;
  /** The browser that asked. */
  readonly visitor: Visitor;
  readonly link: string;
}

const newAddress = (scenario: "success" | "bounce"): string =>
  selftestAddress(scenario, randomBytes(6).toString("hex"));

async function openLoginPage({ context: { config } }: Run, visitor: Visitor): Promise<Finding> {
  const page = expectStatus(await visitor.get(PATHS.login, { accept: "text/html" }), 200, "verify-link");
  if (!page.headers.get("content-security-policy")?.includes("form-action"))
    throw new StepFailed(`${config.url}${PATHS.login} is not the login page.`, CHECK_URL);
  return ok(`${config.url}${PATHS.login} answers.`);
}

async function bounce(run: Run): Promise<Finding> {
  if (run.context.config.hooks?.senderArn) return skipped("Your own function sends the mail.");
  const email = newAddress("bounce");
  await run.leftovers.createUser(email);
  run.leftovers.add(keyOf.mail(email, "suppression"));
  const request = await askForLink(run, new Visitor(run.context.config), email);
  await waitUntilSent(run, request);
  await waitForBounce(run, request);
  return ok("A bounce came back, and its address was suppressed.");
}

/** From the login page to a mail that has left. */
export async function mailSteps(run: Run, step: Step): Promise<MailedUser> {
  const { config } = run.context;
  const visitor = new Visitor(config);
  const email = newAddress("success");
  await step("login page", () => openLoginPage(run, visitor));
  const { user } = await step("user", async () => ({
    ...ok(`Made ${email}.`),
    user: await run.leftovers.createUser(email),
  }));
  const { request } = await step("request", async () => ({
    ...ok("A link was asked for."),
    request: await askForLink(run, visitor, email),
  }));
  await step("queue", async () => {
    await waitForPickUp(run, request);
    return ok("send-mail took the request.");
  });
  const { link } = await step("mail", async () => {
    await waitUntilSent(run, request);
    const sender = config.senderName ? `${config.senderName} <${config.from}>` : config.from;
    const taker = config.hooks?.senderArn ? "Your function" : "SES";
    return { ...ok(`${taker} took a mail from ${sender}.`), link: await mailedLink(run, request) };
  });
  await step("bounce", () => bounce(run));
  return { user, visitor, link };
}

/** An address with an account gets that account's login mail. Any other has an account for as long as this runs. */
export async function sendRealMail(run: Run, address: string): Promise<Finding> {
  const { config, store } = run.context;
  await checkDeliverable(run, address);
  const user = (await store.users.findBy("email", address)) ?? (await run.leftovers.createUser(address));
  if (!user.active)
    throw new StepFailed(`${address} is disabled, and gets no mail.`, "Give another address.");
  const restoreAfter = await run.leftovers.keepNewestLinkOf(address);
  const request = await askForLink(run, new Visitor(config), address);
  restoreAfter(request);
  await waitUntilSent(run, request);
  return ok(
    `A mail is on its way to ${address}. Its link will not work, since the test removes its requests.`,
  );
}
