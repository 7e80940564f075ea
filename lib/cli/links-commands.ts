import type { Command } from "commander";
import { iso } from "../auth/core/iso";
import type { SendOptions } from "../auth/core/mail-jobs";
import { createLinkTo, type LinkInfo, linkInfo } from "../auth/links/link-urls";
import { listShareLinks } from "../auth/links/list-links";
import { type NewShareLink, revokeScope, revokeShareLink } from "../auth/links/share-links";
import { mendSiteScope, spellingsOf } from "../auth/links/site-scope";
import { createBackendLogin, type LoginLinkOptions } from "../auth/login/mail/backend-login";
import { type Explanation, explainLink } from "../auth/support/explain";
import { userNamed } from "../auth/support/find-user";
import { profileOf } from "../auth/users/profile";
import { action, type Invocation, type Result } from "./action";
import type { Operator } from "./connect";
import { columns, countArgument, secondsArgument } from "./format";

interface ShareOptions extends Omit<NewShareLink, "ownerId">, SendOptions {
  readonly url: string;
  readonly for?: string;
  readonly send?: boolean;
}

/** A site's scope may be spelt in any way that `links share` takes. */
function scopesMeantBy({ config }: Operator["context"], typed: string | undefined): (string | undefined)[] {
  return typed === undefined ? [undefined] : spellingsOf(config.sites ?? [], typed);
}

async function share({ context, args, options }: Invocation<ShareOptions>): Promise<Result> {
  const { message, language } = options;
  if (!options.send && (message ?? language) !== undefined)
    throw new Error("--message and --language need --send.");
  if (options.send && options.for === undefined) throw new Error("--send needs --for ADDRESS.");
  const link = await createLinkTo(context, {
    ...options,
    scope: mendSiteScope(context.config.sites ?? [], options.scope, options.url),
    ownerId: (await userNamed(context, args[0])).id,
    recipient: options.for,
    send: options.send ? { message, language } : undefined,
  });
  return { json: link, text: link.url };
}

async function list({ context, args, options: { scope } }: Invocation<{ scope?: string }>): Promise<Result> {
  if (args[0] === undefined && scope === undefined) throw new Error("Give an owner, --scope or both.");
  const owner = args[0] === undefined ? {} : { ownerId: (await userNamed(context, args[0])).id };
  const links: LinkInfo[] = [];
  for (const spelling of scopesMeantBy(context, scope)) {
    let cursor: string | undefined;
    do {
      const page = await listShareLinks(context, { ...owner, scope: spelling, cursor, limit: 1000 });
      links.push(...page.links.map(linkInfo));
      cursor = page.cursor;
    } while (cursor);
  }
  const showsOwner = args[0] === undefined;
  const rows = links.map((link) => [
    link.id,
    link.scope,
    link.expiresAt,
    link.maxUses ? `${link.uses} of ${link.maxUses}` : "",
    link.recipient,
    link.firstOpenedAt ?? (link.confirm && "not yet"),
    link.lastOpenedAt,
    link.label,
    ...(showsOwner ? [link.ownerId] : []),
  ]);
  return {
    json: links,
    text:
      rows.length > 0
        ? columns([
            [
              "Id",
              "Scope",
              "Expires",
              "Uses",
              "For",
              "First opened",
              "Last opened",
              "Label",
              ...(showsOwner ? ["Owner"] : []),
            ],
            ...rows,
          ])
        : "There are no share links that work.",
  };
}

async function explainAsTyped(
  context: Operator["context"],
  link: string,
  scope?: string,
): Promise<Explanation> {
  const found = await explainLink(context, link, scope);
  const isMeant = scopesMeantBy(context, scope).includes(found.scope);
  return isMeant && found.scope !== scope ? explainLink(context, link, found.scope) : found;
}

async function revoke({
  context,
  args: [link],
  options,
  confirm,
}: Invocation<{ owner?: string; scope?: string }>): Promise<Result> {
  const { owner, scope } = options;
  if (link === undefined) {
    if (!scope || owner)
      throw new Error(
        "Give a link's URL, its id with --owner, or --scope. For all of a user's, run \"sesame users revoke-links\".",
      );
    const ended = scope.includes("/") ? `"${scope}" and whatever is in it` : `"${scope}"`;
    await confirm(`End every link and token for ${ended}, whoever made it?`);
    for (const spelling of spellingsOf(context.config.sites ?? [], scope))
      await revokeScope(context, spelling);
    return { json: { scope, revoked: true }, text: `Revoked every link for ${ended}.` };
  }
  const found = owner ? undefined : await explainAsTyped(context, link, scope);
  const [ownerId, id] = found ? [found.userId, found.linkId] : [(await userNamed(context, owner)).id, link];
  if (found?.kind === "invitation link")
    throw new Error("An invitation is ended by: sesame users withdraw-invitation EMAIL");
  if (found?.kind === "recovery link")
    throw new Error("A recovery link is ended by: sesame users recover USER");
  if (found?.kind && found.kind !== "share link" && found.kind !== "ticket")
    throw new Error(`A ${found.kind} cannot be ended alone. Run: sesame users revoke-links ${ownerId}`);
  if (!ownerId || !id) throw new Error(`${found?.message} If that was a link's id, give --owner too.`);
  await confirm(`End the link ${id}?`);
  let revoked = false;
  for (const spelling of scopesMeantBy(context, scope))
    revoked ||= await revokeShareLink(context, { ownerId, id, scope: spelling });
  if (!revoked && found?.reason !== "revoked")
    throw new Error("That user has no such link, or it was revoked before.");
  return { json: { id, ownerId, revoked: true }, text: `Revoked the link ${id}.` };
}

export function addLinksCommands(program: Command): void {
  const links = program.command("links").description("make, list, revoke and explain links");
  const maxAge = [
    "--max-age <time>",
    "how long it works: seconds, or 10m, 12h, 400d",
    secondsArgument,
  ] as const;

  links
    .command("login <user>")
    .description("print a login link; sends no mail")
    .option(...maxAge)
    .option("--next <url>", "where it leads")
    .option("--reusable", "let it be used many times, until it expires")
    .option("--create", "create the user if the address has no account")
    .action(
      action<LoginLinkOptions>(async ({ context, args: [name = ""], options }) => {
        const ref = options.create ? { email: name } : (await userNamed(context, name)).id;
        const { url, request, user } = await createBackendLogin(context, ref, options);
        return { json: { url, expiresAt: iso(request.expiresAt), user: profileOf(user) }, text: url };
      }),
    );

  links
    .command("share <owner>")
    .description("print a share link")
    .requiredOption("--scope <scope>", "what it opens, such as booking:42")
    .requiredOption("--url <url>", "where it leads: a path on the login page's host, or a whole URL")
    .option(...maxAge)
    .option("--max-uses <count>", "how many times it can be opened", countArgument)
    .option("--label <text>", "a note, such as what it is for")
    .option("--sender-name <text>", "whom the link's pages name as its sender")
    .option("--confirm", "open a page with a button first, so that a mail scanner spends no use")
    .option("--for <address>", "open only for someone who proves this mailbox")
    .option("--send", "mail the link to that address")
    .option("--message <text>", "a few words for that mail")
    .option("--language <tag>", "the language of that mail, such as de")
    .action(action(share));

  links
    .command("list [owner]")
    .description("list the share links that still work, of a user or to a scope")
    .option("--scope <scope>", "only for this scope")
    .action(action(list));

  links
    .command("revoke [link]")
    .description("end a share link, given as its URL, a ticket's URL or its id, or every link of a scope")
    .option("--owner <user>", "whose link the id is")
    .option("--scope <scope>", "with no link: end all for this scope")
    .action(action(revoke));

  links
    .command("explain <url>")
    .description("say why a link is or is not valid, without spending it")
    .option("--scope <scope>", "the scope of the route; needed for a token that is not stored")
    .action(
      action<{ scope?: string }>(async ({ context, args: [url = ""], options }) => {
        const explanation = await explainAsTyped(context, url, options.scope);
        const { valid, message, kind, userId } = explanation;
        return {
          json: explanation,
          text: `${valid ? "Valid" : "Not valid"}${kind ? `: ${kind.startsWith("i") ? "an" : "a"} ${kind}` : ""}${userId ? ` of user ${userId}` : ""}. ${message}`,
        };
      }),
    );
}
