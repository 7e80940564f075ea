import { addressLimit } from "../../auth/core/limits";
import type { MailOutcome } from "../../auth/core/records";
import { asMailedRequest, type MailedRequest } from "../../auth/core/requests";
import { loginUrl } from "../../auth/login/mail/link-state";
import { newestRequest, readBrowser } from "../../auth/login/requests/browser";
import { PATHS } from "../../contract/routes";
import { asksForPause } from "../../contract/selftest";
import { identitiesFor, sesChecks } from "../doctor/ses-checks";
import { patientSes } from "../doctor/ses-client";
import { supportContextOf, usesSes } from "../ses-account";
import { type Run, readLogOf, StepFailed, waitFor } from "./step";
import { CHECK_URL, expectStatus, type Visitor } from "./visitor";
import { withdraw } from "./withdraw";

// The way of one mail, from the request to the sender.

export async function askForLink(
  { context, leftovers }: Run,
  visitor: Visitor,
  email: string,
): Promise<MailedRequest> {
  leftovers.expectRequest(email);
  expectStatus(await visitor.postJson(PATHS.login, { email }), 202, "request-link");
  const browser = await readBrowser(context, visitor.cookie("browser"));
  const request = asMailedRequest(await newestRequest(context, browser));
  if (!request)
    throw new StepFailed(
      `${context.config.url} set no cookie of this stack's. Another stack may answer there.`,
      CHECK_URL,
    );
  leftovers.addRequest(request);
  return request;
}

async function lastOutcome(
  { context }: Run,
  { email, createdAt }: MailedRequest,
): Promise<MailOutcome | undefined> {
  const { last } = await context.store.mail.status(email);
  return last && last.requestedAt >= createdAt ? last : undefined;
}

async function reread({ context }: Run, { id }: MailedRequest): Promise<MailedRequest | undefined> {
  return asMailedRequest((await context.store.lookup({ requestId: id })).request);
}

export async function waitForPickUp(run: Run, request: MailedRequest): Promise<void> {
  const look = async () => (await reread(run, request))?.pin ?? lastOutcome(run, request);
  const sign = await waitFor(run, look).catch(async (error: unknown) => {
    await withdraw(run, request.id);
    throw error;
  });
  if (sign) return;
  const deliveries = await withdraw(run, request.id);
  if (deliveries !== 0)
    throw new StepFailed(
      `send-mail did not finish with the request in ${run.options.timeout} s.`,
      `${readLogOf("send-mail")} If the log is empty, check that the function's concurrency is not 0 or used up.`,
    );
  throw new StepFailed(
    `Nothing took the request from the queue in ${run.options.timeout} s.`,
    'Enable the SQS trigger of the function "cdk-sesame send-mail", and check that its role may receive from the queue.',
  );
}

async function failureOf(run: Run, { outcome, detail }: MailOutcome): Promise<StepFailed> {
  const cause = `The mail was not sent (${detail ?? outcome}).`;
  if (outcome !== "rejected" && outcome !== "retrying") return new StepFailed(cause, "Run this again.");
  if (!usesSes(run))
    return new StepFailed(cause, 'Read the logs of your sender hook and of "cdk-sesame send-mail".');
  if (detail?.startsWith("AccessDenied"))
    return new StepFailed(cause, `SES refused the role. ${readLogOf("send-mail")}`);
  const { sender, sending } = sesChecks(run);
  for (const check of [sender, sending]) {
    const finding = await check();
    if (finding.status === "failed") return new StepFailed(`${cause} ${finding.detail}`, finding.fix ?? "");
  }
  return new StepFailed(cause, readLogOf("send-mail"));
}

export async function waitUntilSent(run: Run, request: MailedRequest): Promise<void> {
  const outcome = await waitFor(run, async () => {
    const last = await lastOutcome(run, request);
    return last?.outcome === "retrying" && asksForPause(last.detail) ? undefined : last;
  });
  if (!outcome)
    throw new StepFailed(
      `The mail was not sent in ${run.options.timeout} s. A sending quota may be used up.`,
      readLogOf("send-mail"),
    );
  if (!["sent", "bounce"].includes(outcome.outcome)) throw await failureOf(run, outcome);
}

export async function waitForBounce(run: Run, request: MailedRequest): Promise<void> {
  if (await waitFor(run, async () => (await lastOutcome(run, request))?.outcome === "bounce" || undefined))
    return;
  throw new StepFailed(
    `SES's bounce was not recorded in ${run.options.timeout} s.`,
    `Check the configuration set's event destination, and the rule on the default bus. ${readLogOf("mail-feedback")}`,
  );
}

/** The simulator has no inbox, so this derives the link from the request, as send-mail did. */
export async function mailedLink(run: Run, request: MailedRequest): Promise<string> {
  const pin = (await reread(run, request))?.pin;
  const v3 = await run.context.v3(pin?.keyId);
  const key = pin && v3.ring.withId(pin.keyId);
  if (!pin || !key) throw new StepFailed("The request or its key has gone.", "Run this again.");
  return loginUrl(run.context.config, v3, request, pin, key);
}

/** A mail that SES rejects would raise the alarm, so what can be known before is checked before. */
export async function checkDeliverable(run: Run, address: string): Promise<void> {
  const isSuppressed =
    (await run.context.store.mail.status(address)).suppression ??
    (await supportContextOf(run).senderSuppressions?.reason(address));
  if (isSuppressed)
    throw new StepFailed(`Mail to ${address} is suppressed.`, `sesame users unsuppress ${address}`);
  const { config, store, now } = run.context;
  const wait = await store.limits.peek(addressLimit(config, address), now());
  if (wait > 0)
    throw new StepFailed(
      `${address} may not ask for a link now.`,
      `Wait ${Math.ceil(wait / 1000)} s, or give another address.`,
    );
  if (!usesSes(run) || (await sesChecks(run).sandbox()).status === "ok") return;
  const identities = await identitiesFor(patientSes(run), address);
  if (identities.some((identity) => identity.VerifiedForSendingStatus)) return;
  throw new StepFailed(
    `SES is in the sandbox, and ${address} is not verified.`,
    "Verify the address in the SES console, or request production access there.",
  );
}
