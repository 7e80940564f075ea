import { invalidArgument, SesameError } from "../auth/core/errors";
import { type IdentityField, identityField, type User } from "../auth/core/records";
import { canonicalAddress, canonicalUsername, checkFields, checkUserId } from "../auth/users/profile";
import type { DjangoConfig } from "../contract/config";
import { PROVIDER_ID } from "../contract/providers";
import type { DjangoUser } from "../django/state";
import { type ExactTime, isoformat, millisecondsOf } from "../django/times";
import { type Column, type Columns, isDjangoTable, isOwnExport, mayRepeat, twinsMessage } from "./columns";
import type { DateOrders } from "./dates";
import type { Cells } from "./problem";
import type { ProofFields } from "./proofs";
import { proofFields } from "./proofs";
import {
  activeValue,
  idValue,
  isBlank,
  listValue,
  nameValue,
  objectValue,
  textValue,
  timeValue,
  verifiedValue,
  yesOrNo,
} from "./values";

export type ImportedFields = Partial<
  Pick<
    User,
    | "id"
    | "email"
    | "username"
    | "phone"
    | "name"
    | "groups"
    | "attributes"
    | IdentityField
    | "active"
    | "createdAt"
    | "lastLoginAt"
    | "djangoKey"
  > &
    ProofFields
>;

export interface UserRow {
  readonly fields: ImportedFields;
  /** Present for a row of Django's user table. Such a user is kept even when their address is of no use. */
  readonly django?: DjangoUser;
  /** Whether the last login looks as `dumpdata` leaves it. */
  readonly lostMicroseconds: boolean;
  /** The file says that the user never proved their address. */
  readonly isUnverified: boolean;
  /** The number as the file has it. It is not yet in `fields`. */
  readonly typedPhone?: { readonly text: string; readonly isUnverified: boolean };
  /** The unverified address, if it has been left out of `fields`. */
  readonly withheldAddress?: string;
  readonly notices: readonly string[];
}

export interface RowSettings {
  readonly columns: Columns;
  readonly dates: DateOrders;
  readonly datesOfAdmission: ReadonlySet<string>;
  readonly marksVerified: boolean;
  readonly marksPhonesVerified: boolean;
  /** Another service's user is kept even when their username is of no use here. */
  readonly isFromService: boolean;
  readonly django?: DjangoConfig;
  /** By their ids in Django. */
  readonly groupNames: ReadonlyMap<string, string>;
  onIgnored(column: string): void;
}

/** An entry of `dumpdata`, with its key and fields as cells. */
export function dumpedEntry(cells: Cells): { model: string; cells: Cells } | undefined {
  const { model, pk, fields } = Object.fromEntries(cells);
  if (typeof model !== "string" || typeof fields !== "object" || fields === null) return undefined;
  return { model, cells: [["pk", pk], ...Object.entries(fields)] };
}

export const isDjangoUser = (cells: Cells): boolean => isDjangoTable(cells.map(([name]) => name));

/** The known columns, each with the name that the file gives it. */
function knownCells(
  cells: Cells,
  meanings: readonly (Column | undefined)[],
  { django, onIgnored }: RowSettings,
): Map<Column, Cells[number]> {
  const known = new Map<Column, Cells[number]>();
  for (const [index, cell] of cells.entries()) {
    const column = meanings[index];
    const twin = column && !mayRepeat(column) && known.get(column);
    if (twin && isBlank(cell[1])) continue;
    if (twin && !isBlank(twin[1])) throw invalidArgument(twinsMessage(twin[0], cell[0]));
    if (column) known.set(column, cell);
    else if (cell[0] !== django?.primaryKeyField) onIgnored(cell[0]);
  }
  return known;
}

/** One column that bars the user is enough. */
function stateOf(
  cells: Cells,
  meanings: readonly (Column | undefined)[],
  { dates, datesOfAdmission }: RowSettings,
): { active: boolean; notices: string[] } {
  const notices: string[] = [];
  // A row of JSON may lack the column altogether.
  let active = [...datesOfAdmission].every((name) =>
    cells.some(([header, value]) => header === name && !isBlank(value)),
  );
  for (const [index, [header, value]] of cells.entries()) {
    const column = meanings[index];
    if (column !== "active" && column !== "disabled") continue;
    if (datesOfAdmission.has(header) && isBlank(value)) continue;
    const state = activeValue(header, value, column === "active", dates);
    if (state === undefined && column === "active")
      notices.push(`"${header}" is blank, which was taken for yes.`);
    if (state === false) active = false;
  }
  return { active, notices };
}

/** As Django read it from the database, which writes UTC with or without saying so. */
function djangoTime(time: ExactTime, useTz: boolean): string {
  return isoformat({ ...time, offset: useTz ? (time.offset ?? "+00:00") : undefined });
}

function djangoKeyOf(cells: Cells, id: string | undefined, django: DjangoConfig): string {
  const column = django.byOtherField ? (django.primaryKeyField ?? "") : "id";
  const key = django.byOtherField ? idValue(column, cells.find(([name]) => name === column)?.[1]) : id;
  if (key === undefined)
    throw invalidArgument(`"${column}", by which Django's tokens name a user, is missing.`);
  // MySQL and SQLite keep a UUID without its hyphens.
  const parts = django.packer === "uuid" ? /^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/.exec(key) : null;
  return parts ? parts.slice(1).join("-") : key;
}

function identityFields(identities: Record<string, string> = {}): ImportedFields {
  if (Object.keys(identities).some((provider) => !PROVIDER_ID.test(provider)))
    throw invalidArgument('"identities" has a name that no provider can have.');
  return Object.fromEntries(
    Object.entries(identities).map(([provider, identity]) => [identityField(provider), identity]),
  );
}

/** Throws a `SesameError` that says what is wrong with the row. */
export function readRow(cells: Cells, settings: RowSettings): UserRow {
  const { dates } = settings;
  const meanings = settings.columns.of(cells.map(([name]) => name));
  const known = knownCells(cells, meanings, settings);
  const notices: string[] = [];
  const read = <Value>(column: Column, reader: (name: string, value: unknown) => Value): Value =>
    reader(...(known.get(column) ?? [column, undefined]));
  const fromDjango =
    known.has("password") && known.has("id") && (known.has("lastLogin") || settings.django !== undefined);
  const config = fromDjango ? settings.django : undefined;
  if (config?.oneTime && !known.has("lastLogin"))
    throw invalidArgument('"last_login", on which single-use tokens depend, is missing.');
  if (known.has("password") && !config) settings.onIgnored(read("password", String));

  /** What would be a bad row in a list of addresses only costs a Django user that one field. */
  function tolerant<Value>(parse: () => Value, loss: string): Value | undefined {
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof SesameError) || !loss) throw error;
      notices.push(`${error.message} ${loss}`);
      return undefined;
    }
  }
  const [address, login] = [read("email", textValue), read("username", textValue)];
  const email = address && tolerant(() => canonicalAddress(address), fromDjango ? NO_MAIL_LOGIN : "");
  const username =
    login &&
    tolerant(() => canonicalUsername(login), fromDjango || settings.isFromService ? NO_USERNAME : "");
  let id = read("id", idValue);
  if (!address && !id) throw invalidArgument("The row has no email address, and no id to keep the user by.");
  if (id && /^\d+\.0$/.test(id))
    notices.push(`The id is kept as "${id}". If a spreadsheet added the ".0", export the column as text.`);
  if (!address) notices.push(`The email address is blank. ${NO_MAIL_LOGIN}`);

  const state = stateOf(cells, meanings, settings);
  notices.push(...state.notices);
  const groupName = (group: unknown): string | undefined =>
    typeof group === "number" && fromDjango
      ? (settings.groupNames.get(String(group)) ?? String(group))
      : textValue("groups", Array.isArray(group) ? group[0] : group);
  const groups = [
    ...[...read("groups", listValue), ...read("roles", listValue)].map(groupName),
    ...(["staff", "superuser"] as const).filter((flag) => read(flag, yesOrNo)),
  ].filter((group) => group !== undefined);
  const isOurs = isOwnExport([...known.keys()]);
  // In our own export, the sign for an unreadable character is what the user has typed.
  const nameAsKept: typeof nameValue = (column, value) =>
    isOurs && typeof value === "string" && value.includes("\ufffd") ? value : nameValue(column, value);
  const [whole, first, last] = (["name", "firstName", "lastName"] as const).map((column) =>
    read(column, nameAsKept),
  );
  // Beside only one of the two parts, "name" is the other.
  const isWhole = whole && known.has("firstName") === known.has("lastName");
  if (isWhole)
    for (const part of ["firstName", "lastName"] as const)
      if (known.has(part)) settings.onIgnored(read(part, String));
  const parts =
    isWhole || (last && whole?.endsWith(` ${last}`)) || (first && whole?.startsWith(`${first} `))
      ? [whole]
      : [first, whole, last];
  // A user in our own export may have been invited past the limit on groups.
  const checked = checkFields(
    { name: parts.filter(Boolean).join(" "), groups, attributes: read("attributes", objectValue) },
    isOurs ? { groups } : undefined,
  );

  const phone = read("phone", textValue);
  const isMarked = (column: Column): boolean =>
    read(column, (name, value) => verifiedValue(name, value, dates));
  const exact = config?.oneTime;
  const timeIn = (column: Column) =>
    tolerant(
      () => read(column, (name, value) => timeValue(name, value, dates)),
      exact && column === "lastLogin" ? "" : "It was left out.",
    );
  const [created, lastLogin] = [timeIn("createdAt"), timeIn("lastLogin")];
  const key = config && djangoKeyOf(cells, id, config);
  if (config && !config.byOtherField) id = key;
  const raw = (column: Column): string =>
    read(column, (_, value) => (typeof value === "string" ? value : ""));

  return {
    fields: {
      id: id && checkUserId(id),
      email,
      username,
      name: checked.name ?? undefined,
      groups: checked.groups ?? [],
      attributes: checked.attributes ?? undefined,
      ...identityFields(read("identities", objectValue)),
      ...proofFields(read("sesameProofs", objectValue)),
      active: state.active,
      createdAt: created && millisecondsOf(created),
      lastLoginAt: lastLogin && millisecondsOf(lastLogin),
      djangoKey: config?.byOtherField ? key : undefined,
    },
    django: fromDjango
      ? {
          id: key ?? "",
          email: raw("email"),
          password: raw("password"),
          lastLogin: lastLogin && djangoTime(lastLogin, config?.useTz ?? true),
        }
      : undefined,
    lostMicroseconds: lastLogin?.fraction.length === 3,
    isUnverified: email !== undefined && settings.marksVerified && !isMarked("verified"),
    typedPhone:
      phone === undefined
        ? undefined
        : { text: phone, isUnverified: settings.marksPhonesVerified && !isMarked("phoneVerified") },
    notices,
  };
}

const NO_MAIL_LOGIN = "The user is kept by id, with no mail login.";
const NO_USERNAME = "The user is kept without a username.";
export const NO_PHONE = "The user is kept without a number.";

/** What it costs the user if someone else has this field's value. There is no answer if it costs the whole row. */
export function lossOf(field: string, { django }: UserRow): string | undefined {
  if (field === "phone") return NO_PHONE;
  if (!django) return undefined;
  if (field === "email") return NO_MAIL_LOGIN;
  return field === "username" ? NO_USERNAME : undefined;
}
