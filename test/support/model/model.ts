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
  invitations = [];
  moments = 0;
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

  /** Whether the account takes the session's way in now. */
  accepts({ user, method, isStaff, person, isEnrolling }) {
    if (isStaff) return person !== undefined || user.groups.includes("staff");
    if (this.isDenied(user) || (method === "sms" && this.isInPasskeyGroup(user))) return false;
    return method === "passkey" || !this.needsPasskey(user) || isEnrolling?.() === true;
  }

  holds(session) {
    return this.works(session) && this.accepts(session);
  }

  /** A login, and a change of the account, remove the sessions that do not hold. They then never come back. */
  sweep(user) {
    this.end(
      user,
      this.sessions.filter((session) => !this.holds(session)),
    );
  }

  regrouped(user, groups) {
    this.sweep(user);
    user.groups = groups;
    this.sweep(user);
  }

  endSessionsBy(user, method) {
    this.end(
      user,
      this.sessions.filter((session) => session.method === method && !session.isStaff),
    );
  }

  endSharedSessions({ email }) {
    for (const session of this.sessions) if (session.person === email) session.ended = true;
  }

  /** Later moments compare as greater, even within one step of the clock. */
  moment() {
    return this.now + ++this.moments / 1000;
  }

  canUndo(undo) {
    const isOlder = ({ user, ended, addedAt }) => user === undo.user && !ended && addedAt < undo.changedAt;
    return this.works(undo) && !(this.isInPasskeyGroup(undo.user) && this.passkeys.some(isOlder));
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
    this.sweep(user);
    this.issue(this.sessions, AGES.session, { user, browser, method, person, authTime: this.now });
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
    this.end(user, this.links, this.shares, this.tokens, this.texts, this.invitations);
  }

  recovered(user, email) {
    this.endSharedSessions(user);
    this.moved(user, email);
    this.linksRevoked(user);
    this.end(user, this.sessions, this.passkeys);
    user.isAttached = false;
    user.phone = undefined;
  }
}
