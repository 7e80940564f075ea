import { isDeepStrictEqual } from "node:util";
import { invalidArgument, SesameError } from "../../auth/core/errors";
import type { User } from "../../auth/core/records";
import { revokeShareLink } from "../../auth/links/share-links";
import { liftSuppression, resetLimits } from "../../auth/support/mail-trouble";
import { recoverUser } from "../../auth/support/recover";
import { changeUser } from "../../auth/users/accounts";
import { CHANGES } from "../../auth/users/changes";
import { recentAddresses } from "../../auth/users/former-addresses";
import { canonicalAddress } from "../../auth/users/profile";
import { validSession } from "../../auth/users/session-validity";
import type { AdminVisit } from "./visit";
import { groupsIn } from "./visit";

// What the buttons on a user's page do. Each is the operation behind a command of the command line.

export type AdminSubject = User | { readonly email: string };

interface UserAction {
  readonly done: string;
  run(visit: AdminVisit, subject: AdminSubject): Promise<unknown>;
}

function accountIn(subject: AdminSubject): User {
  if ("id" in subject) return subject;
  throw new SesameError("unknown_user", "No account has this address.");
}

const addressIn = ({ email }: AdminSubject): string => canonicalAddress(email ?? "");

function someoneElse({ admin }: AdminVisit, subject: AdminSubject): User {
  const user = accountIn(subject);
  // On a shared account, the admin's own account decides whether they get in.
  if (user.id === admin.userId || (admin.person !== undefined && user.email === admin.person))
    throw invalidArgument("You cannot do this to your own account. Ask another admin.");
  return user;
}

/** The page takes no other address, since an admin could otherwise move an account to their own mailbox and log in. */
export function ownersAddresses(user: User, now: number): string[] {
  const former = recentAddresses(user, now);
  return user.email ? [user.email, ...former] : former;
}

async function edit({ context, exchange, admin, loggedIn }: AdminVisit, user: User): Promise<User> {
  const { config } = context;
  const body = exchange.body();
  const groups = groupsIn(body.optional("groups") ?? "", user.groups);
  const keepsAccess = async (): Promise<boolean> =>
    groups.includes(config.admin.group) &&
    (await validSession(context, { ...user, groups }, loggedIn.sessionId)) !== undefined;
  if (user.id === admin.userId && !(await keepsAccess()))
    throw invalidArgument("That would take away your own access to this page. Ask another admin.");
  const typed = {
    name: body.optional("name") ?? "",
    username: body.optional("username")?.trim() || null,
    groups,
  };
  const change = CHANGES.edit(typed);
  return changeUser(context, user.id, (current, now) => {
    const patch = change(current, now);
    const differs = (["name", "username", "groups"] as const).some(
      (field) => !isDeepStrictEqual(patch[field] ?? undefined, current[field]),
    );
    if (differs && String(current.revision) !== body.optional("revision"))
      throw new SesameError(
        "conflict",
        "The account has changed since you opened this page. Check it, and save again.",
      );
    return patch;
  });
}

function recover(visit: AdminVisit, subject: AdminSubject): Promise<User> {
  const { context, exchange } = visit;
  const user = someoneElse(visit, subject);
  const email = exchange.body().required("owner");
  if (!ownersAddresses(user, context.now()).includes(email))
    throw invalidArgument("The account has not had that address lately.");
  return recoverUser(context, user.id, { email });
}

export const USER_ACTIONS: Readonly<Record<string, UserAction>> = {
  edit: { done: "Saved.", run: (visit, subject) => edit(visit, accountIn(subject)) },
  enable: {
    done: "The user is enabled.",
    run: ({ context }, subject) => changeUser(context, accountIn(subject).id, CHANGES.enable),
  },
  disable: {
    done: "The user is disabled.",
    run: (visit, subject) => changeUser(visit.context, someoneElse(visit, subject).id, CHANGES.disable),
  },
  logOut: {
    done: "The user is logged out everywhere.",
    run: ({ context }, subject) => changeUser(context, accountIn(subject).id, CHANGES.logOut),
  },
  recover: { done: "The account is recovered.", run: recover },
  revokeLink: {
    done: "The link is revoked.",
    run: ({ context, exchange }, subject) =>
      revokeShareLink(context, { ownerId: accountIn(subject).id, id: exchange.body().required("linkId") }),
  },
  unsuppress: {
    done: "Mail goes to this address again.",
    run: ({ context }, subject) => liftSuppression(context, addressIn(subject)),
  },
  resetLimits: {
    done: "The limits are reset.",
    run: ({ context }, subject) => resetLimits(context, subject),
  },
};
