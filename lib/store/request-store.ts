import type { RequestCounter, RequestStore } from "../auth/core/ports";
import type { LoginRequest, PinnedState } from "../auth/core/requests";
import { keyOf, ttlAfter } from "./keys";
import { addMark } from "./marks";
import type { Item, Table } from "./table";
import { recordOf } from "./table";

/** Someone who opens an expired link weeks later asks for a new one, and should still get where it led. */
const DESTINATION_KEPT_MS = 30 * 86_400_000;

const KINDS: Record<LoginRequest["kind"], true> = {
  login: true,
  signUp: true,
  attach: true,
  staff: true,
  changeEmail: true,
  backend: true,
  handshake: true,
  recipient: true,
  text: true,
  phoneProof: true,
  deletion: true,
};

/** Release 0.1 stored no `kind`. Its other attributes are still written under the same names. */
function kindOfUntagged(item: Item): LoginRequest["kind"] {
  if (item.handshake) return "handshake";
  if (item.change) return "changeEmail";
  if (item.attach) return "attach";
  if (item.signUp) return "signUp";
  return item.email ? "login" : "backend";
}

/** Release 0.1 would take a staff request, or one for a text, for an ordinary login. With this, it sees a change that no session can confirm. */
const REFUSED_BY_RELEASE_0_1 = { change: { userId: "-", sessionId: "-" } };

export function requestOf(item: Item | undefined): LoginRequest | undefined {
  if (!item) return undefined;
  const kind = String(item.kind ?? kindOfUntagged(item));
  if (!Object.hasOwn(KINDS, kind))
    throw new Error(`A request is of the kind "${kind}", which needs a newer release of cdk-sesame.`);
  return recordOf<LoginRequest>({ ...item, kind });
}

export class DynamoRequests implements RequestStore {
  constructor(private readonly table: Table) {}

  async put(request: LoginRequest): Promise<void> {
    // The id is random, so only our own retry can fail this condition. A late one must not wipe the pin.
    const item = {
      ...request,
      ...((request.kind === "staff" || request.kind === "text") && REFUSED_BY_RELEASE_0_1),
      ttl: ttlAfter(request.expiresAt + (request.sealedNext ? DESTINATION_KEPT_MS : 0)),
    };
    await this.table.put(keyOf.request(request.id), item, { condition: "attribute_not_exists(#pk)" });
  }

  async pinOnce(id: string, pin: PinnedState): Promise<PinnedState | undefined> {
    const item = await this.table.update(keyOf.request(id), {
      update: "SET #pin = if_not_exists(#pin, :pin)",
      condition: "attribute_exists(#pk)",
      values: { pin },
    });
    return item?.pin as PinnedState | undefined;
  }

  async markNewest(series: string, { id, expiresAt }: Pick<LoginRequest, "id" | "expiresAt">): Promise<void> {
    await this.table.put(keyOf.newestRequest(series), { requestId: id, ttl: ttlAfter(expiresAt) });
  }

  async newestId(series: string): Promise<string | undefined> {
    return (await this.table.get(keyOf.newestRequest(series)))?.requestId as string | undefined;
  }

  spendHandshake(id: string): Promise<boolean> {
    return addMark(this.table, keyOf.request(id), "callbacks", 1);
  }

  count(id: string, counter: RequestCounter, max: number, mark: string): Promise<boolean> {
    return addMark(this.table, keyOf.request(id), counter, max, mark);
  }

  async uncount(id: string, counter: RequestCounter, mark: string): Promise<void> {
    await this.table.update(keyOf.request(id), {
      update: `DELETE #${counter} :mark`,
      condition: "attribute_exists(#pk)",
      values: { mark: new Set([mark]) },
    });
  }
}
