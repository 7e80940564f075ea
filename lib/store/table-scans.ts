import type { User } from "../auth/core/records";
import type { MailedRequest } from "../auth/core/requests";
import { asMailedRequest } from "../auth/core/requests";
import { PREFIX } from "../contract/table";
import type { Key } from "./keys";
import { requestOf } from "./request-store";
import type { Expressions, Item, Table } from "./table";
import { userOf } from "./user-store";

// For an operator's commands only: no request may read the whole table.

async function* scan(table: Table, expressions: Expressions): AsyncGenerator<Item> {
  let after: Key | undefined;
  do {
    const page = await table.page("Scan", expressions, { after });
    yield* page.items;
    after = page.last;
  } while (after);
}

export async function* allUsers(table: Table): AsyncGenerator<User> {
  for await (const item of scan(table, {
    filter: "begins_with(#pk, :user)",
    values: { user: PREFIX.user },
  })) {
    const user = userOf(item);
    if (user) yield user;
  }
}

/** Removes what names the user but is not kept under their id: login requests, the invitations that they sent, and the notes of imports. */
export async function removeTracesOf(table: Table, { id, email = "-", phone = "-" }: User): Promise<void> {
  const filter =
    "begins_with(#pk, :request) AND (#email = :email OR #phone = :phone OR #userId = :id OR #pin.#userId = :id OR #change.#userId = :id) OR #importedAs = :id OR #sentBy.#userId = :id";
  for await (const { pk, sk } of scan(table, {
    filter,
    values: { request: PREFIX.request, email, phone, id },
  }))
    await table.delete({ pk: String(pk), sk: String(sk) });
}

export async function* requestsFor(table: Table, email: string): AsyncGenerator<MailedRequest> {
  const filter = "begins_with(#pk, :request) AND #email = :email";
  for await (const item of scan(table, { filter, values: { request: PREFIX.request, email } })) {
    const request = asMailedRequest(requestOf(item));
    if (request) yield request;
  }
}
