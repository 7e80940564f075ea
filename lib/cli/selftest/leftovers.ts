import { randomUUID } from "node:crypto";
import { addressLimit, ipLimit, limitsOn } from "../../auth/core/limits";
import type { User } from "../../auth/core/records";
import type { MailedRequest } from "../../auth/core/requests";
import { newUser } from "../../auth/users/new-user";
import { isSelftestAddress } from "../../contract/selftest";
import { type Key, keyOf } from "../../store/keys";
import { requestsFor } from "../../store/table-scans";
import type { Operator } from "../connect";

/** Keeps account of all that a run puts into the table, and removes it. It publishes no event for either. */
export class Leftovers {
  private readonly removals: (() => Promise<unknown>)[] = [];
  /** Addresses for which a link was asked, and whose request is not known since the answer was an error. */
  private readonly unanswered = new Set<string>();

  constructor(private readonly operator: Operator) {}

  add(...keys: Key[]): void {
    for (const key of keys) this.removals.push(() => this.operator.table.delete(key));
  }

  async createUser(email: string): Promise<User> {
    const { store, now } = this.operator.context;
    const user = newUser({ id: randomUUID(), email }, now());
    const marks = [keyOf.claim("email", email), keyOf.claim("former", email)];
    const earlierMarks = await Promise.all(marks.map((key) => this.operator.table.get(key)));
    const created = await store.users.create(user);
    if (!created.ok) throw new Error(`${email} has an account.`);
    this.add(keyOf.newestRequest(email), keyOf.mail(email, "last"));
    this.add(...limitsOn(email).map(({ name, subject }) => keyOf.limit(name, subject)));
    // Removing a user leaves marks on the address. They need only stay in place of earlier ones.
    this.add(...marks.filter((_, index) => !earlierMarks[index]));
    this.removals.push(async () => {
      const current = await store.users.findBy("id", user.id);
      if (current && !(await store.users.remove(current, { endedAt: now() })))
        throw new Error(`${email} changed while it was being removed.`);
    });
    return user;
  }

  /** With `linkPolicy.newestOnly`, a request ends the owner's earlier link. This brings that link back afterwards. */
  async keepNewestLinkOf(email: string): Promise<(ours: MailedRequest) => void> {
    const { table } = this.operator;
    const key = keyOf.newestRequest(email);
    const earlier = await table.get(key);
    return ({ id }) => {
      const isStillOurs = { condition: "#requestId = :id", values: { id } };
      this.removals.push(() =>
        earlier ? table.put(key, earlier, isStillOurs) : table.delete(key, isStillOurs),
      );
    };
  }

  /** A real address may have requests of its own, which must stay. */
  expectRequest(email: string): void {
    if (isSelftestAddress(email)) this.unanswered.add(email);
  }

  addRequest(request: MailedRequest): void {
    const { config, store } = this.operator.context;
    this.unanswered.delete(request.email);
    this.addRequestItems(request);
    for (const limit of [ipLimit(config, request.ip), addressLimit(config, request.email)])
      this.removals.push(() => store.limits.giveBack(limit));
  }

  /** Last first. It tries everything, and then throws the first failure. */
  async remove(): Promise<void> {
    const failures: unknown[] = [];
    const note = (error: unknown): number => failures.push(error);
    await this.findUnansweredRequests().catch(note);
    for (const removal of this.removals.toReversed()) await removal().catch(note);
    if (failures.length > 0) throw failures[0];
  }

  private addRequestItems({ id, ip }: MailedRequest): void {
    const { table, context } = this.operator;
    const { name, subject } = ipLimit(context.config, ip);
    this.add(keyOf.request(id));
    // Real people at this IP address share its counter.
    this.removals.push(() =>
      table.delete(keyOf.limit(name, subject), { condition: "#count = :zero", values: { zero: 0 } }),
    );
  }

  private async findUnansweredRequests(): Promise<void> {
    for (const email of this.unanswered)
      for await (const request of requestsFor(this.operator.table, email)) this.addRequestItems(request);
  }
}
