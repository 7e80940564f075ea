import type { GuessCounter, RequestStore } from "../auth/core/ports";
import type { LoginRequest, Pin } from "../auth/core/records";
import { keyOf, ttlAfter } from "./keys";
import { addMark } from "./marks";
import type { Table } from "./table";

export class DynamoRequests implements RequestStore {
  constructor(private readonly table: Table) {}

  async put(request: LoginRequest): Promise<void> {
    // The id is random, so only our own retry can fail this condition. A late one must not wipe the pin.
    const item = { ...request, ttl: ttlAfter(request.expiresAt) };
    await this.table.put(keyOf.request(request.id), item, { condition: "attribute_not_exists(#pk)" });
  }

  async pinOnce(id: string, pin: Pin): Promise<Pin | undefined> {
    const item = await this.table.update(keyOf.request(id), {
      update: "SET #pin = if_not_exists(#pin, :pin)",
      condition: "attribute_exists(#pk)",
      values: { pin },
    });
    return item?.pin as Pin | undefined;
  }

  async markNewest(address: string, { id, expiresAt }: LoginRequest): Promise<void> {
    await this.table.put(keyOf.newestRequest(address), { requestId: id, ttl: ttlAfter(expiresAt) });
  }

  async newestId(address: string): Promise<string | undefined> {
    return (await this.table.get(keyOf.newestRequest(address)))?.requestId as string | undefined;
  }

  spendHandshake(id: string): Promise<boolean> {
    return addMark(this.table, keyOf.request(id), "callbacks", 1);
  }

  countGuess(id: string, counter: GuessCounter, max: number, guessId: string): Promise<boolean> {
    return addMark(this.table, keyOf.request(id), counter, max, guessId);
  }

  async uncountGuess(id: string, counter: GuessCounter, guessId: string): Promise<void> {
    await this.table.update(keyOf.request(id), {
      update: `DELETE #${counter} :guess`,
      condition: "attribute_exists(#pk)",
      values: { guess: new Set([guessId]) },
    });
  }
}
