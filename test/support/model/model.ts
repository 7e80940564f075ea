import { createUser } from "../../../lib/auth/users/accounts";
import { newAddress } from "../basics";
import { AGES, SHARED_ADDRESS } from "./settings";

export const pick = (list, index) => list[index % list.length];

/**
 * What has been issued, and what should have become of it. Its clock moves two minutes at a time, so the real time
 * that a run takes brings nothing to its end.
 */
export class Model {
  now = 0;
  users = [];
  links = [];
  sessions = [];
  shares = [];
  tokens = [];
  undos = [];
  passkeys = [];
  numbers = [];
  texts = [];
  /** The situations that the run has been through. */
  seen;

  constructor(
    public stack,
    public settings,
    seen,
  ) {
    this.seen = seen;
  }

  async start() {
    const { context } = this.stack;
    this.add(await createUser(context, { email: newAddress() }));
    this.add(
      await createUser(context, {
        email: newAddress().replace("example.com", "corp.example"),
        groups: ["staff"],
      }),
    );
    const shared = await context.store.users.findBy("email", SHARED_ADDRESS);
    this.shared = {
      ...(shared ?? (await createUser(context, { email: SHARED_ADDRESS, groups: ["ops"] }))),
      logins: 0,
    };
  }

  add({ id, email, groups }) {
    this.users.push({ id, email, groups, active: true, logins: 0 });
    return this.users.at(-1);
  }

  issue(list, age, fields) {
    list.push({ ...fields, expiresAt: this.now + age });
  }

  works(issued) {
    return !issued.ended && this.now < issued.expiresAt;
  }

  isInPasskeyGroup(user) {
    return this.settings.moreWaysIn === true && user.groups.includes("admin");
  }

  needsPasskey(user) {
    return (
      this.isInPasskeyGroup(user) && this.passkeys.some((passkey) => passkey.user === user && !passkey.ended)
    );
  }

  regrouped(user, groups) {
    const wasMember = this.isInPasskeyGroup(user);
    user.groups = groups;
    if (!wasMember && this.isInPasskeyGroup(user)) this.end(user, this.sessions);
  }

  endWeakSessions(user, kept) {
    const weak = this.sessions.filter((session) => session !== kept && session.method !== "passkey");
    if (this.isInPasskeyGroup(user)) this.end(user, weak);
  }

  canUndo(undo) {
    return this.works(undo) && !this.needsPasskey(undo.user);
  }

  end(user, ...lists) {
    for (const issued of lists.flat()) if (issued.user === user) issued.ended = true;
  }

  isDenied(user) {
    return this.settings.deniesAdmins && user.groups.includes("admin");
  }

  isBarred(user) {
    return this.settings.directory && user.name === "barred";
  }

  /** The one rule for every way in but a staff rule. */
  mayLogIn(user, method = "link") {
    if (method === "sms" && this.isInPasskeyGroup(user)) return false;
    if (method !== "passkey" && this.needsPasskey(user)) return false;
    return user.active && !this.isDenied(user) && !this.isBarred(user);
  }

  isStaff(user) {
    return this.settings.providers === "with staff" && user.email.endsWith("@corp.example");
  }

  usesLeft(link) {
    return this.works(link) ? Math.max(link.spentAt - link.user.logins, 0) : 0;
  }

  loggedIn(user, browser, method, person) {
    user.logins++;
    // A login clears away expired sessions, which a clock that then runs back does not bring back.
    for (const session of this.sessions)
      if (session.user === user && !this.works(session)) session.ended = true;
    this.issue(this.sessions, AGES.session, { user, browser, method, person });
  }

  liveUndos(user) {
    return this.undos.filter((undo) => undo.user === user && this.works(undo));
  }

  keepEarliestUndo(user) {
    this.end(
      user,
      this.undos.filter(({ followsAnother }) => followsAnother),
    );
  }

  moved(user, email) {
    if (user.email !== email) this.end(user, this.links);
    user.email = email;
  }

  linksRevoked(user) {
    this.end(user, this.links, this.shares, this.tokens, this.texts);
  }

  recovered(user, email) {
    this.moved(user, email);
    this.linksRevoked(user);
    this.end(user, this.sessions, this.passkeys);
    user.isAttached = false;
    user.phone = undefined;
  }
}
