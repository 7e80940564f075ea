import { createLocalJWKSet, jwtVerify } from "jose";
import type { User } from "../../auth/core/records";
import { draftShareLink, tokenOf } from "../../auth/links/share-links";
import { rootUrl } from "../../contract/config";
import { PATHS } from "../../contract/routes";
import { keyOf } from "../../store/keys";
import { type Finding, ok, skipped } from "../findings";
import type { MailedUser } from "./mail-steps";
import { siteSteps } from "./site-steps";
import { type Run, readLogOf, type Step, StepFailed } from "./step";
import { CHECK_URL, expectStatus, Visitor } from "./visitor";

const SCOPE = "sesame-selftest";

/** As a form, which API Gateway encodes differently from JSON. It gives the browser that is then logged in. */
async function logIn({ visitor: asker, link }: MailedUser): Promise<Visitor> {
  const visitor = asker.copy();
  const landing = expectStatus(await visitor.get(link), 200, "verify-link");
  if (landing.json.step !== "submit")
    throw new StepFailed("The landing page did not get the browser's cookie.", CHECK_URL);
  expectStatus(
    await visitor.postForm(PATHS.auth, Object.fromEntries(new URL(link).searchParams)),
    200,
    "verify-link",
  );
  if (!visitor.cookie("session")) throw new StepFailed("The login set no session cookie.", CHECK_URL);
  return visitor;
}

async function useAllUses({ context }: Run, mailed: MailedUser): Promise<Visitor> {
  for (let uses = 1; uses < context.config.usesPerLink; uses++) await logIn(mailed);
  return logIn(mailed);
}

/** It only opens the link, since a refused POST would count towards the alarm on failed logins. */
async function useAgain({ visitor, link }: MailedUser): Promise<Finding> {
  const reply = expectStatus(await visitor.copy().get(link), 403, "verify-link");
  if (reply.json.error !== "link_used")
    throw new StepFailed("The link was not refused as used.", readLogOf("verify-link"));
  return ok("The used link is refused.");
}

async function readProfile(visitor: Visitor, user: User): Promise<Finding> {
  const { json } = expectStatus(await visitor.get(PATHS.me), 200, "account");
  if (json.id !== user.id)
    throw new StepFailed(`${PATHS.me} gave another user.`, "Turn off any cache in front of the API.");
  return ok("The session is the user's.");
}

async function shareAndRevoke({ context, leftovers }: Run, user: User): Promise<Finding> {
  const link = await draftShareLink(
    context,
    { ownerId: user.id, scope: SCOPE, maxAge: 300 },
    new URL(context.config.url),
  );
  const token = tokenOf(await context.v3(), link);
  leftovers.add(keyOf.link(user.id, link.id));
  await context.store.links.put(link);
  const headers = { "x-original-url": `/?${context.config.tokens.parameterName}=${token}` };
  const open = () => new Visitor(context.config).get(`${PATHS.check}?scope=${SCOPE}`, headers);
  expectStatus(await open(), 200, "check");
  await context.store.links.revoke(link, context.now());
  expectStatus(await open(), 403, "check");
  return ok("A share link opened, and was refused once it was revoked.");
}

async function callGuardedRoute(
  { context: { config }, options: { route } }: Run,
  visitor: Visitor,
): Promise<Finding> {
  if (!route) return skipped("Give --route with a path of yours that needs a session.");
  const url = route.startsWith("/") ? rootUrl(config) + route : route;
  const stranger = await new Visitor(config).get(url);
  if (stranger.status >= 500)
    throw new StepFailed(`${stranger.request} answered ${stranger.status}.`, readLogOf("authorizer"));
  if (![401, 403].includes(stranger.status))
    throw new StepFailed(
      `${stranger.request} answered ${stranger.status} with no session.`,
      "Check the path, and that its route has guard.http().",
    );
  const { status, request } = await visitor.get(url);
  if (status >= 400)
    throw new StepFailed(
      `${request} answered ${status} with a session.`,
      `Give a route that demands no group and no scope. If it is one, read your handler's log and that of "cdk-sesame authorizer".`,
    );
  return ok(`${request} answers ${stranger.status} with no session, and ${status} with one.`);
}

async function checkJwt({ context: { config } }: Run, visitor: Visitor, user: User): Promise<Finding> {
  if (!config.issuesJwts) return skipped("jwt is off.");
  const issued = expectStatus(await visitor.postJson(PATHS.token), 200, "token");
  const stranger = new Visitor(config);
  const discovery = expectStatus(await stranger.get(PATHS.discovery), 200, "token");
  const keys = expectStatus(await stranger.get(discovery.json.jwks_uri ?? ""), 200, "token");
  const demands = { issuer: config.url, subject: user.id };
  await jwtVerify(issued.json.access_token ?? "", createLocalJWKSet(JSON.parse(keys.text)), demands).catch(
    (error: Error) => {
      throw new StepFailed(`The JWT does not verify: ${error.message}.`, readLogOf("token"));
    },
  );
  return ok("A JWT verifies against the published keys.");
}

async function logOut(visitor: Visitor): Promise<Finding> {
  const withOldCookie = visitor.copy();
  expectStatus(await visitor.postJson(PATHS.logout), 200, "account");
  expectStatus(await withOldCookie.get(PATHS.me), 401, "account");
  return ok("The session has ended.");
}

/** From the mailed link to the logout. */
export async function sessionSteps(run: Run, step: Step, mailed: MailedUser): Promise<void> {
  const { user } = mailed;
  const { visitor } = await step("login", async () => ({
    ...ok("The link logged the user in."),
    visitor: await useAllUses(run, mailed),
  }));
  await step("second use", () => useAgain(mailed));
  await step("/me", () => readProfile(visitor, user));
  await step("share link", () => shareAndRevoke(run, user));
  await step("guard", () => callGuardedRoute(run, visitor));
  await step("JWT", () => checkJwt(run, visitor, user));
  for (const site of run.sites) await siteSteps(run, step, site, { user, visitor });
  await step("logout", () => logOut(visitor));
}
