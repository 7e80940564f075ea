import { invalidArgument } from "../auth/core/errors";
import type { ColumnMeanings, Columns } from "./columns";
import { columnOf, isOwnExport } from "./columns";
import type { Cells } from "./problem";

// The exports of other login services, as far as they differ from a plain list of users.

type Fields = Record<string, unknown>;

export interface Service {
  readonly name: string;
  /** Its columns are named as `banned_until` is, which a spreadsheet or an export's settings may have made `Banned Until`. */
  readonly usesSnakeCase?: true;
  recognises(row: Fields): boolean;
  /** The columns whose spelling would mislead, or says nothing. */
  readonly columns: ColumnMeanings;
  /** Brings nested values up into columns of their own. It throws a `SesameError` for a row that is not the service's. */
  flatten?(row: Fields): Fields;
}

function objectIn(value: unknown): Fields {
  try {
    const parsed = typeof value === "string" ? JSON.parse(value) : value;
    return typeof parsed === "object" && parsed !== null ? parsed : {};
  } catch {
    return {};
  }
}

const objectsIn = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(objectIn) : []);
const hasAny = (row: Fields, ...columns: string[]): boolean =>
  columns.some((column) => Object.hasOwn(row, column));

/** A service's `name` is the whole name. In a spreadsheet it can be one of the two parts. */
function withOneName({ given_name, family_name, ...row }: Fields): Fields {
  const hasName = Object.entries(row).some(([header, value]) => value && columnOf(header) === "name");
  if (given_name === undefined && family_name === undefined) return row;
  return hasName ? row : { ...row, name: [given_name, family_name].filter(Boolean).join(" ") };
}

const AUTH0: Service = {
  name: "Auth0",
  usesSnakeCase: true,
  recognises(row) {
    // Our own export keeps the ids that once came from Auth0.
    if (isOwnExport(Object.keys(row))) return false;
    const id = row.user_id ?? row.id;
    const isAuth0Identity = (identity: Fields): boolean => hasAny(identity, "connection", "isSocial");
    return (
      (typeof id === "string" && /^'?[\w-]+\|./.test(id)) || objectsIn(row.identities).some(isAuth0Identity)
    );
  },
  // `blocked_for` lists the networks from which someone has guessed at the password.
  columns: { identities: null, blocked_for: null },
  flatten: withOneName,
};

const SUPABASE: Service = {
  name: "Supabase",
  usesSnakeCase: true,
  recognises: (row) =>
    hasAny(row, "raw_user_meta_data", "raw_app_meta_data") ||
    (hasAny(row, "aud", "instance_id") && hasAny(row, "role", "email_confirmed_at", "banned_until")) ||
    (hasAny(row, "email_confirmed_at") && hasAny(row, "banned_until")),
  // `role` is the database's, and "authenticated" for everyone.
  columns: { role: null, identities: null, banned_until: "disabled", deleted_at: "disabled" },
  flatten(given) {
    const row = Object.fromEntries(
      Object.entries(given).map(([name, value]) => [name, /^null$/i.test(String(value)) ? null : value]),
    );
    const { full_name, name, display_name } = objectIn(row.raw_user_meta_data ?? row.user_metadata);
    const stated = [full_name, name, display_name].find((value) => typeof value === "string" && value);
    return {
      // The admin API leaves these out for what is not confirmed.
      ...(hasAny(row, "user_metadata") && { email_confirmed_at: null, phone_confirmed_at: null }),
      ...(stated !== undefined && !hasAny(row, "name", "full_name") && { name: stated }),
      ...row,
      // It keeps a number without the plus.
      ...(/^\d+$/.test(String(row.phone)) && { phone: `+${row.phone}` }),
      // Supabase replaces the address of a deleted user by its hash.
      ...(Boolean(row.deleted_at) && !String(row.email).includes("@") && { email: null }),
    };
  },
};

const CLERK: Service = {
  name: "Clerk",
  usesSnakeCase: true,
  recognises: (row) =>
    hasAny(row, "primary_email_address", "primary_email_address_id") &&
    (hasAny(row, "verified_email_addresses", "password_hasher") || String(row.id).startsWith("user_")),
  columns: {
    email_addresses: null,
    banned: "disabled",
    locked: "disabled",
    lockout_expires_in_seconds: null,
    mfa_disabled_at: null,
    delete_self_enabled: null,
    create_organization_enabled: null,
  },
  flatten(row) {
    const primary = objectsIn(row.email_addresses).find(({ id }) => id === row.primary_email_address_id);
    if (primary)
      return {
        ...row,
        primary_email_address: primary.email_address,
        email_verified: objectIn(primary.verification).status === "verified",
      };
    const lists = (column: string): boolean =>
      String(row[column] ?? "")
        .toLowerCase()
        .split(/[|,;\s]+/)
        .includes(String(row.primary_email_address).toLowerCase());
    const isVerified = hasAny(row, "verified_email_addresses")
      ? lists("verified_email_addresses")
      : !lists("unverified_email_addresses");
    const isPhoneVerified =
      !row.primary_phone_number ||
      !String(row.unverified_phone_numbers).includes(String(row.primary_phone_number));
    return { ...row, email_verified: isVerified, phone_verified: isPhoneVerified };
  },
};

/** Firebase's CSV has no header. Columns 8 to 23 describe the user's accounts at four providers. */
export const FIREBASE_CSV_HEADER = [
  ...["localId", "email", "emailVerified", "passwordHash", "salt", "displayName", "photoUrl"],
  ...["google", "facebook", "twitter", "github"].flatMap((provider) =>
    ["Id", "Email", "Name", "Photo"].map((part) => provider + part),
  ),
  ...["createdAt", "lastSignedInAt", "phoneNumber", "disabled", "customAttributes"],
];

export function isFirebaseCsvRow(cells: readonly string[]): boolean {
  return cells.length >= 25 && /^(true|false|)$/i.test(cells[2] ?? "") && /^\d{12,13}$/.test(cells[23] ?? "");
}

const FIREBASE: Service = {
  name: "Firebase",
  recognises: (row) => hasAny(row, "localId") || (hasAny(row, "uid") && hasAny(row, "emailVerified")),
  columns: { localId: "id", uid: "id" },
  flatten(row) {
    // A comma in a name that an older exporter left unquoted would move `disabled` into another column.
    if (hasAny(row, "githubPhoto") && !/^\d+$/.test(String(row.createdAt)))
      throw invalidArgument(
        "Column 24 is not the time of creation. Does a value hold a comma without quotes around it?",
      );
    const { creationTime, lastSignInTime } = objectIn(row.metadata);
    return {
      emailVerified: false,
      ...(hasAny(row, "metadata") && { createdAt: creationTime, lastSignedInAt: lastSignInTime }),
      ...row,
    };
  },
};

const COGNITO: Service = {
  name: "Cognito",
  recognises: (row) => hasAny(row, "Username") && Array.isArray(row.Attributes ?? row.UserAttributes),
  columns: { sub: "id", UserCreateDate: "createdAt", UserStatus: "disabled" },
  flatten({ Attributes, UserAttributes, Username, UserStatus, ...rest }) {
    const attributes = Object.fromEntries(
      objectsIn(Attributes ?? UserAttributes).map(({ Name, Value }) => [Name, Value]),
    );
    const { identities: _providers, sub = Username, ...standard } = attributes;
    // A pool whose users log in by address gives them their id as a username.
    const username = Username === sub ? undefined : Username;
    const isBarred = UserStatus === "ARCHIVED" || UserStatus === "COMPROMISED";
    return withOneName({
      email_verified: false,
      ...(standard.phone_number && { phone_number_verified: false }),
      ...standard,
      ...rest,
      sub,
      username,
      UserStatus: isBarred,
    });
  },
};

const OKTA: Service = {
  name: "Okta",
  recognises: (row) => hasAny(row, "status") && hasAny(objectIn(row.profile), "login"),
  // `_links` lists what an admin could do, such as "suspend".
  columns: { activated: null, credentials: null, _links: null, transitioningToStatus: null },
  flatten(row) {
    // These users are let in, and only have a password to set. A staged user has not been let in yet.
    if (/^(PROVISIONED|RECOVERY|PASSWORD_EXPIRED)$/.test(String(row.status))) return { ...row, status: true };
    return row.status === "STAGED" ? { ...row, status: false } : row;
  },
};

export function fieldsFor({ usesSnakeCase }: Service, cells: Cells): Fields {
  const snakeCase = (header: string): string =>
    header
      .replace(/([a-z])([A-Z])/g, "$1_$2")
      .replace(/[ -]+/g, "_")
      .toLowerCase();
  return Object.fromEntries(
    usesSnakeCase ? cells.map(([header, value]) => [snakeCase(header), value]) : cells,
  );
}

export function serviceOf(rows: readonly Cells[]): Service | undefined {
  return [COGNITO, FIREBASE, CLERK, SUPABASE, AUTH0, OKTA].find((service) =>
    rows.some((cells) => service.recognises(fieldsFor(service, cells))),
  );
}

/** Auth0's CSV has an apostrophe before every text. One address may well begin with one, but not every address and id. */
export function hasApostrophes(rows: readonly Cells[], columns: Columns): boolean {
  const keys = rows.flatMap((cells) => {
    const meanings = columns.of(cells.map(([header]) => header));
    const hasAddress = cells.some(
      ([, value], index) => meanings[index] === "email" && String(value).includes("@"),
    );
    return cells.filter(
      ([, value], index) => hasAddress && value && (meanings[index] === "email" || meanings[index] === "id"),
    );
  });
  return keys.length > 0 && keys.every(([, value]) => typeof value === "string" && value.startsWith("'"));
}

export const withoutApostrophes = (cells: Cells): Cells =>
  cells.map(([header, value]) => [header, typeof value === "string" ? value.replace(/^'/, "") : value]);
