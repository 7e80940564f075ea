import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { stringify } from "csv-stringify/sync";
import { identitiesOf, type User } from "../../auth/core/records";
import { profileOf } from "../../auth/users/profile";
import { proofsOf } from "../../import/proofs";
import { allUsers } from "../../store/table-scans";
import { type GlobalOptions, printable, type Result } from "../action";
import type { Operator } from "../connect";
import type { Shell } from "../shell";

const COLUMNS = [
  "id",
  "email",
  "name",
  "active",
  "groups",
  "username",
  "createdAt",
  "lastLogin",
  "attributes",
  "identities",
  "phone",
  "sesameProofs",
] as const;

/** Every column is there for every user, since a feature may be off only for now. What Django's tokens sign never is. */
function recordOf(user: User): Record<string, unknown> {
  const identities = identitiesOf(user);
  const fields = {
    ...profileOf(user),
    identities: Object.keys(identities).length > 0 ? identities : undefined,
    sesameProofs: proofsOf(user),
  };
  return Object.fromEntries(COLUMNS.map((column) => [column, fields[column] ?? null]));
}

function cellOf(value: unknown): string {
  const isPlainList = Array.isArray(value) && value.every((name) => !/[,;|]|^[[{]|^(NULL|\\N)$/.test(name));
  const text =
    typeof value === "object" && value !== null && !isPlainList ? JSON.stringify(value) : String(value ?? "");
  // The apostrophe keeps a spreadsheet from running the cell, and an import takes it off again.
  return text.replace(/^(?='*[=+\-@])/, "'");
}

async function* asCsv(users: AsyncIterable<User>, start: string): AsyncGenerator<string> {
  // Quoted, a value stays one cell in a spreadsheet that expects semicolons.
  const row = (cells: readonly string[]): string =>
    stringify([[...cells]], { quoted_match: /[;\t]/, record_delimiter: "windows" });
  yield start + row(COLUMNS);
  for await (const user of users) yield row(Object.values(recordOf(user)).map(cellOf));
}

async function* asJson(users: AsyncIterable<User>): AsyncGenerator<string> {
  let before = "[";
  for await (const user of users) {
    yield `${before}\n${JSON.stringify(recordOf(user))}`;
    before = ",";
  }
  yield before === "[" ? "[]\n" : "\n]\n";
}

async function* asLines(users: AsyncIterable<User>): AsyncGenerator<string> {
  for await (const { id, email = "-", active, name = "", groups } of users) {
    const cells = [
      id.padEnd(36),
      email.padEnd(32),
      (active ? "active" : "disabled").padEnd(8),
      name,
      groups.length > 0 ? `[${groups}]` : "",
    ];
    yield `${printable(cells.join("  ").trimEnd())}\n`;
  }
}

async function print({ stdout }: Shell, text: AsyncIterable<string>): Promise<undefined> {
  await pipeline(text, stdout, { end: false });
}

export function listUsers(
  { table, shell }: Operator,
  { group, json }: GlobalOptions & { readonly group?: string },
): Promise<undefined> {
  async function* members(): AsyncGenerator<User> {
    for await (const user of allUsers(table))
      if (group === undefined || user.groups.includes(group)) yield user;
  }
  return print(shell, json ? asJson(members()) : asLines(members()));
}

export async function exportUsers(
  { table, shell }: Operator,
  file: string | undefined,
  { json }: GlobalOptions,
): Promise<Result | undefined> {
  const users = allUsers(table);
  if (file === undefined) return print(shell, json ? asJson(users) : asCsv(users, ""));
  const isJson = /\.json$/i.test(file) || (json && !/\.csv$/i.test(file));
  // Written aside, so that a failure leaves an earlier export whole. Excel needs the mark to read UTF-8.
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(
      isJson ? asJson(users) : asCsv(users, "\ufeff"),
      createWriteStream(draft, { mode: 0o600 }),
    );
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  return { json: { file }, text: `Wrote ${file}.` };
}
