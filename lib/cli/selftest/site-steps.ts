import type { User } from "../../auth/core/records";
import { holderIdsIn } from "../../auth/guests/passes";
import { draftShareLink, tokenOf } from "../../auth/links/share-links";
import { PATHS } from "../../contract/routes";
import { fillTemplate } from "../../contract/scope-template";
import { PROBE_FOLDER, SITE_PATHS, type SiteToCheck } from "../../contract/site";
import { keyOf } from "../../store/keys";
import { checkStrangerIsRefused } from "../doctor/site-check";
import { type Finding, ok, skipped } from "../findings";
import { type Run, readLogOf, type Step, StepFailed } from "./step";
import { type Reply, Visitor } from "./visitor";

const MAX_REDIRECTS = 12;

/** The probe's file does not exist. S3 says so with 404, or with 403 if CloudFront may not list the bucket. */
const FROM_ORIGIN = [200, 403, 404];

interface LoggedIn {
  readonly user: User;
  readonly visitor: Visitor;
}

/** Follows redirects between the hosts that it has a visitor for, and gives every answer. */
async function browse(
  start: string,
  visitors: ReadonlyMap<string, Visitor>,
  accept: string,
): Promise<Reply[]> {
  const replies: Reply[] = [];
  for (let url = new URL(start); replies.length < MAX_REDIRECTS; ) {
    const reply = await visitors.get(url.origin)?.get(url.href, { accept });
    if (!reply) break;
    replies.push(reply);
    const location = reply.headers.get("location");
    if (!location) break;
    url = new URL(location, url);
  }
  return replies;
}

function expectLetIn(replies: readonly Reply[], path: string, who: string): void {
  const last = replies.at(-1);
  if (last?.request === `GET ${path}` && FROM_ORIGIN.includes(last.status)) return;
  const passesGiven = replies.filter(({ headers }) =>
    /_site_pass_\w+=\d/.test(headers.getSetCookie().join()),
  );
  if (passesGiven.length > 1)
    throw new StepFailed(
      "CloudFront refuses the site pass that it has just been given.",
      "The key has not reached the CloudFront Function. If a deployment has just ended, wait some minutes. Otherwise deploy with a new number in passKeys.",
    );
  throw new StepFailed(
    `${who} did not get in: ${last?.request} answered ${last?.status}.`,
    readLogOf("site"),
  );
}

async function setGroups(
  { context: { store } }: Run,
  { id }: User,
  groups: readonly string[],
): Promise<void> {
  const current = await store.users.findBy("id", id);
  if (!current || !(await store.users.update(current, { groups: [...groups] })).ok)
    throw new StepFailed("The test's user has changed meanwhile.", "Run this again.");
}

async function whileInGroups(
  run: Run,
  user: User,
  groups: readonly string[],
  action: () => Promise<Finding>,
): Promise<Finding> {
  if (groups.length === 0) return action();
  const before = (await run.context.store.users.findBy("id", user.id))?.groups ?? [];
  await setGroups(run, user, [...new Set([...before, ...groups])]);
  try {
    return await action();
  } finally {
    await setGroups(run, user, before);
  }
}

async function enterAsUser(
  { context: { config } }: Run,
  site: SiteToCheck,
  path: string,
  visitor: Visitor,
): Promise<Finding> {
  if ((await visitor.copy().get(PATHS.me)).status === 401)
    return skipped("The site's groups take no login by mail.");
  const visitors = new Map([
    [site.url, new Visitor(config)],
    [new URL(config.url).origin, visitor.copy()],
  ]);
  expectLetIn(await browse(site.url + path, visitors, "text/html"), path, "The user");
  return ok("The user gets in, so the key has reached the CloudFront Function.");
}

async function shareFolder(
  { context, leftovers }: Run,
  site: SiteToCheck,
  path: string,
  owner: User,
): Promise<Finding> {
  const folder = path.slice(0, path.indexOf(PROBE_FOLDER) + PROBE_FOLDER.length);
  const scope = site.scope && fillTemplate(site.scope, { path: decodeURIComponent(folder) });
  if (!scope) return skipped("The site takes no share links.");
  const link = await draftShareLink(
    context,
    { ownerId: owner.id, scope, maxAge: 300 },
    new URL(site.url + path),
  );
  const query = new URLSearchParams({
    [context.config.tokens.parameterName]: tokenOf(await context.v3(), link),
  });
  leftovers.add(keyOf.link(owner.id, link.id));
  await context.store.links.put(link);

  const guest = new Visitor(context.config);
  const open = (target: string) =>
    browse(site.url + target, new Map([[site.url, guest]]), "application/json");
  try {
    expectLetIn(await open(`${path}?${query}`), path, "A guest");
    // Its name starts as the shared folder's does.
    const neighbour = path.replace(PROBE_FOLDER, PROBE_FOLDER.replace(/\/$/, "-not/"));
    const last = (await open(neighbour)).at(-1);
    if (last?.request !== `GET ${SITE_PATHS.pass}` || ![401, 403].includes(last.status))
      throw new StepFailed(
        `A link for ${folder} was not refused at ${neighbour}: ${last?.request} answered ${last?.status}.`,
        "Check that nobody has changed the CloudFront Function or the distribution by hand.",
      );
    return ok("A shared folder opens, and its neighbour stays shut.");
  } finally {
    const holders = await holderIdsIn(context, [guest.cookie("host_pass") ?? ""]);
    leftovers.add(...holders.map((holder) => keyOf.pass(holder, scope)));
  }
}

export async function siteSteps(run: Run, step: Step, site: SiteToCheck, loggedIn: LoggedIn): Promise<void> {
  await step("site", async () => {
    const finding = await checkStrangerIsRefused(site);
    if (finding.status === "failed") throw new StepFailed(finding.detail, finding.fix ?? "");
    return finding;
  });
  const { probePath, groups, anyGroup = [], ownerGroups = [] } = site;
  if (!probePath) return;
  const { user, visitor } = loggedIn;
  await step("site user", () =>
    whileInGroups(run, user, [...groups, ...anyGroup.slice(0, 1)], () =>
      enterAsUser(run, site, probePath, visitor),
    ),
  );
  await step("site link", () =>
    whileInGroups(run, user, ownerGroups, () => shareFolder(run, site, probePath, user)),
  );
}
