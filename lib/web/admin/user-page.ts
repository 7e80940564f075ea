import { SesameError } from "../../auth/core/errors";
import type { ShareLink, User } from "../../auth/core/records";
import { linkInfo } from "../../auth/links/link-urls";
import { listShareLinks } from "../../auth/links/list-links";
import type { Remedy } from "../../auth/support/diagnose";
import { diagnose } from "../../auth/support/diagnose";
import { factsIn } from "../../auth/support/diagnosis-facts";
import { userOrAddress } from "../../auth/support/find-user";
import { findUser } from "../../auth/users/accounts";
import type { View } from "../../wording/render";
import type { Reply } from "../http/exchange";
import { BadInput, type Fields } from "../http/input";
import { hiddenFields } from "../pages/render-page";
import { adminReply, doneMessage, joined, timeText, withReadableTimes } from "./templates";
import type { AdminSubject } from "./user-actions";
import { ownersAddresses, USER_ACTIONS } from "./user-actions";
import { search, showMatches, showUsers } from "./users-page";
import type { AdminVisit } from "./visit";
import { adminPath, messageOf } from "./visit";

const ADVICE: Partial<Record<Remedy, string>> = {
  readmit:
    'An invitation gives them a new account, but that refusal stays. To lift it, ask an operator to run "sesame users add".',
  giveAddress: 'An operator can give one with "sesame users update --email".',
  recover: "If they have lost it, recover the account below.",
  doctor: 'Ask an operator to run "sesame doctor".',
};

const keyOfSubject = (subject: AdminSubject): Record<string, string> =>
  "id" in subject ? { id: subject.id } : { email: subject.email };

async function subjectIn({ context }: AdminVisit, fields: Fields): Promise<AdminSubject | undefined> {
  const id = fields.optional("id");
  try {
    return id
      ? await findUser(context, id)
      : await userOrAddress(context, (fields.optional("find") ?? fields.optional("email") ?? "").trim());
  } catch (error) {
    if (error instanceof SesameError) return undefined;
    throw error;
  }
}

function shareLinkRow(link: ShareLink): View {
  const { id, scope, label, recipient, expiresAt, maxUses, uses, lastOpenedAt } = linkInfo(link);
  return {
    linkId: id,
    heading: joined(scope, label),
    details: joined(
      `until ${timeText(expiresAt)}`,
      recipient && `for ${recipient}`,
      maxUses !== undefined && `${uses} of ${maxUses} uses spent`,
      lastOpenedAt && `last opened ${timeText(lastOpenedAt)}`,
    ),
  };
}

async function accountView(visit: AdminVisit, user: User): Promise<View> {
  const { context, exchange } = visit;
  const page = await listShareLinks(context, {
    ownerId: user.id,
    limit: 20,
    cursor: exchange.query.optional("cursor"),
  });
  return {
    hasAccount: true,
    shareLinks: page.links.map(shareLinkRow),
    more: page.cursor && adminPath(visit, "user", { id: user.id, cursor: page.cursor }),
    revision: user.revision,
    form: { name: user.name, username: user.username, groups: user.groups.join("\n") },
    addresses: ownersAddresses(user, context.now()),
  };
}

async function userPage(
  visit: AdminVisit,
  subject: AdminSubject,
  more: View,
  status?: number,
): Promise<Reply> {
  const diagnosis = await diagnose(visit.context, subject);
  const { user, email, problems } = diagnosis;
  const isSomeoneElse = user !== undefined && user.id !== visit.admin.userId;
  const remedies = problems.flatMap(({ remedy }) => (remedy ? [[remedy, true]] : []));
  const view = {
    title: email ?? user?.id ?? "",
    subject: hiddenFields(keyOfSubject(subject)),
    problems: problems.map(({ text, remedy }) =>
      [withReadableTimes(text), remedy && ADVICE[remedy]].filter(Boolean).join(" "),
    ),
    facts: factsIn(diagnosis).map(([heading, value]) => ({ heading, value: withReadableTimes(value) })),
    can: { ...Object.fromEntries(remedies), disable: isSomeoneElse && user.active, recover: isSomeoneElse },
    inviteHref: user ? undefined : adminPath(visit, "invitations", { email }),
    ...(user && (await accountView(visit, user))),
  };
  return adminReply(visit, "user", { ...view, ...more }, status);
}

/** It does not repeat what was typed, which may have been a link with its token. */
const notFound = (visit: AdminVisit): Promise<Reply> => showUsers(visit, "No user has that address or id.");

const MAX_SEARCH_LENGTH = 300;

/** A search repeats its words on the page, which must never show a token. */
const isSearchable = (text: string): boolean =>
  text !== "" && text.length <= MAX_SEARCH_LENGTH && !/[:=]|[\w-]{40}/.test(text);

/** `email` is what was typed, if that is a whole address. With no match, the page about that address says more. */
async function searchFor(visit: AdminVisit, find: string, email: string | undefined): Promise<Reply> {
  const found = await search(visit, find);
  const isFirstPage = !visit.exchange.query.optional("cursor");
  if (email && isFirstPage && found.users.length === 0)
    return userPage(visit, { email }, { further: found.further });
  return showMatches(visit, found, email);
}

export async function showUserPage(visit: AdminVisit): Promise<Reply> {
  const { query } = visit.exchange;
  const subject = await subjectIn(visit, query);
  const find = query.optional("find")?.trim() ?? "";
  const done = doneMessage(visit, USER_ACTIONS);
  if (!isSearchable(find)) return subject ? userPage(visit, subject, { done }) : notFound(visit);
  if (!subject || !("id" in subject)) return searchFor(visit, find, subject?.email);
  if (query.optional("search")) return searchFor(visit, find, undefined);
  // An id such as "dana" may also be a part of someone else's name.
  return userPage(visit, subject, { done, searchHref: adminPath(visit, "user", { find, search: "1" }) });
}

export async function actOnUser(visit: AdminVisit): Promise<Reply> {
  const body = visit.exchange.body();
  const name = body.required("action");
  const action = Object.hasOwn(USER_ACTIONS, name) ? USER_ACTIONS[name] : undefined;
  if (!action) throw new BadInput("There is no such action.");
  const subject = await subjectIn(visit, body);
  if (!subject) return notFound(visit);
  try {
    await action.run(visit, subject);
  } catch (error) {
    const typed = {
      name: body.optional("name"),
      username: body.optional("username"),
      groups: body.optional("groups"),
    };
    return userPage(
      visit,
      subject,
      { problem: messageOf(error), ...(name === "edit" && { form: typed }) },
      400,
    );
  }
  return visit.exchange.redirect(adminPath(visit, "user", { ...keyOfSubject(subject), done: name }));
}
