import { isDeepStrictEqual } from "node:util";
import { simplified, simplifiedPath, splitNote, wordsOf } from "./headers";
import { UnreadableFile } from "./problem";

const SPELLINGS = {
  id: "id userid pk",
  email:
    "email emails emailaddress emailaddresses emailaddr mail mailaddress primaryemail primaryemailaddress useremail workemail emailadresse adresseemail courriel correo correoelectronico",
  verified:
    "verified isverified emailverified isemailverified emailverifiedat emailconfirmed emailconfirmedat",
  phone: "phone phonenumber primaryphonenumber mobile mobilenumber mobilephone cellphone",
  phoneVerified: "phoneverified phonenumberverified phoneconfirmedat phoneverifiedat",
  username: "username loginname",
  name: "name fullname displayname realname",
  firstName: "firstname givenname forename",
  lastName: "lastname surname familyname",
  active: "active isactive enabled isenabled status aktiv",
  disabled: "disabled isdisabled inactive suspended blocked",
  groups: "groups group",
  roles: "roles role",
  attributes: "attributes",
  identities: "identities",
  sesameProofs: "sesameproofs",
  staff: "isstaff",
  superuser: "issuperuser",
  createdAt: "createdat created datejoined",
  lastLogin: "lastlogin lastloginat lastsigninat lastsignedinat",
  password: "password",
} as const;

export type Column = keyof typeof SPELLINGS;

const COLUMNS = new Map(
  Object.entries(SPELLINGS).flatMap(([column, spellings]) =>
    spellings.split(" ").map((spelling) => [spelling, column as Column] as const),
  ),
);

export const columnOf = (header: string): Column | undefined => COLUMNS.get(simplified(header));

/** In Django's table any other column is the app's own, whatever it looks like. */
const DJANGO_HEADERS =
  "id pk email email_verified username name first_name last_name is_active groups is_staff is_superuser date_joined last_login password".split(
    " ",
  );

/** Django has one user model, and these two columns are those that AbstractBaseUser gives it. */
export const isDjangoTable = (headers: readonly string[]): boolean =>
  headers.includes("password") && headers.includes("last_login");

export const isOwnExport = (headers: readonly string[]): boolean =>
  ["active", "attributes", "identities"].every((header) => headers.includes(header));

/** The objects in which exports keep what they know of the user. */
const PERSONS_OBJECT = /^(profile|user|person|account|traits|properties|fields|data)$/i;
const NAME_PARTS: Readonly<Record<string, Column>> = {
  first: "firstName",
  given: "firstName",
  last: "lastName",
  family: "lastName",
  full: "name",
  formatted: "name",
};

export const isPersonsObject = (header: string): boolean =>
  PERSONS_OBJECT.test(header) || /^name$/i.test(header);

function splitPath(header: string): { readonly object: string; readonly member: string } {
  const [, object = "", member = ""] = /^([^.]+)\.([^.]+)$/.exec(header) ?? [];
  return { object, member };
}

/** The object that has the user's address, such as Okta's `profile`, if the address is in no column of its own. */
function objectWithAddress(headers: readonly string[]): string | undefined {
  const found = headers
    .map(splitPath)
    .find(({ object, member }) => PERSONS_OBJECT.test(object) && columnOf(member) === "email");
  const hasOwnColumn =
    found && headers.some((header) => !header.includes(".") && columnOf(header) === "email");
  return hasOwnColumn ? undefined : found?.object;
}

/** Such a note changes a header's meaning. Whoever has the mailbox under `Email (manager)` must not get the account. */
const NOTE_ON_OTHER_SUBJECT =
  /^ ?(manager|supervisor|parent|guardian|mother|father|spouse|assistant|sponsor|referrer|emergency|company|employer|billing|old|former|previous|marketing|newsletter|subscription)s?\b|\b(days|weeks|months)\b/;

/** What a header may mean once its note in brackets, or the name of the object around it, is taken off. */
function looseColumnOf(header: string, personsObject: string | undefined): Column | undefined {
  const { object, member } = splitPath(header);
  if (object === personsObject) return columnOf(member);
  if (/^name$/i.test(object)) {
    const part = simplified(member).replace(/name$/, "").replace(/^sur$/, "last");
    return Object.hasOwn(NAME_PARTS, part) ? NAME_PARTS[part] : undefined;
  }
  const noted = splitNote(header);
  if (!noted || NOTE_ON_OTHER_SUBJECT.test(wordsOf(noted.note))) return undefined;
  return columnOf(noted.note + noted.title) ?? columnOf(noted.title);
}

/** By header. `null` is for a column that is known, and is not imported. */
export type ColumnMeanings = Readonly<Record<string, Column | null | undefined>>;

export interface ColumnChoices {
  /** Each as `COLUMN=FIELD`. */
  readonly map?: readonly string[];
  readonly ignore?: readonly string[];
  /** Without the `sms` setting, a column of numbers is ignored like any unknown one. */
  readonly readsPhones?: boolean;
}

function parseMapping(text: string): [header: string, column: Column] {
  const [, header, field = ""] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  const column = Object.hasOwn(SPELLINGS, field) ? (field as Column) : columnOf(field);
  if (header && column) return [header, column];
  throw new UnreadableFile(
    `--map ${text} is not COLUMN=FIELD. The fields are: ${Object.keys(SPELLINGS).join(", ")}.`,
  );
}

/** What each header means: by the operator's word, or else by the service's, or else by its spelling. */
export class Columns {
  private readonly chosen: ReadonlyMap<string, { readonly header: string; readonly column: Column | null }>;
  readonly hasChosenPaths: boolean;
  private last?: { readonly headers: readonly string[]; readonly meanings: (Column | undefined)[] };

  constructor(
    private readonly choices: ColumnChoices = {},
    private readonly service: ColumnMeanings = {},
  ) {
    const pairs = [
      ...(choices.map ?? []).map(parseMapping),
      ...(choices.ignore ?? []).map((header) => [header, null] as const),
    ];
    this.chosen = new Map(pairs.map(([header, column]) => [simplifiedPath(header), { header, column }]));
    this.hasChosenPaths = [...this.chosen.keys()].some((key) => key.includes("."));
  }

  forService(meanings: ColumnMeanings): Columns {
    return new Columns(this.choices, meanings);
  }

  private choiceFor(header: string): { readonly column: Column | null } | undefined {
    if (this.chosen.size === 0) return undefined;
    return this.chosen.get(simplifiedPath(header)) ?? this.chosen.get(simplified(header));
  }

  isChosen(header: string): boolean {
    return this.choiceFor(header) !== undefined;
  }

  isChosenPath(path: string): boolean {
    return this.hasChosenPaths && this.chosen.has(simplifiedPath(path));
  }

  /** Whether the operator has named a field inside this column. */
  hasChosenField(header: string): boolean {
    if (!this.hasChosenPaths) return false;
    return [...this.chosen.keys()].some((key) => key.startsWith(`${simplifiedPath(header)}.`));
  }

  /** Whether leaving the column out is a decision, and not for want of knowing it. */
  isSettled(header: string): boolean {
    return this.isChosen(header) || Object.hasOwn(this.service, header);
  }

  /** A column that the operator has named and the file lacks, which is probably misspelt. */
  firstMissingFrom(headers: Iterable<string>): string | undefined {
    const present = new Set([...headers].flatMap((header) => [simplified(header), simplifiedPath(header)]));
    return [...this.chosen].find(([key]) => !present.has(key))?.[1].header;
  }

  of(headers: readonly string[]): (Column | undefined)[] {
    // Most rows have the headers of the row before.
    if (!this.last || !isDeepStrictEqual(this.last.headers, headers))
      this.last = { headers, meanings: this.meaningsOf(headers) };
    return this.last.meanings;
  }

  private meaningsOf(headers: readonly string[]): (Column | undefined)[] {
    const isDjango = isDjangoTable(headers);
    const mapped = [...this.chosen.values()].map(({ column }) => column);
    const personsObject = objectWithAddress(headers);
    const usable = (column: Column | null | undefined): Column | undefined => {
      if (!column) return undefined;
      const isDisplaced = mapped.includes(column) && !mayRepeat(column);
      const isOff = column.startsWith("phone") && !this.choices.readsPhones;
      return isDisplaced || isOff ? undefined : column;
    };
    const exact = headers.map((header) => {
      if (this.isChosen(header)) return this.choiceFor(header)?.column ?? undefined;
      if (isDjango && !DJANGO_HEADERS.includes(header)) return undefined;
      if (Object.hasOwn(this.service, header)) return usable(this.service[header]);
      return splitPath(header).object === personsObject ? undefined : usable(columnOf(header));
    });
    if (isDjango) return exact;
    const loose = headers.map((header, index) =>
      exact[index] || this.isSettled(header) ? undefined : usable(looseColumnOf(header, personsObject)),
    );
    return loose.map((column, index) => {
      // "Email (old)" gives way to "Email". Of "Phone (home)" and "Phone (work)", neither is the number.
      if (!column || exact.includes(column)) return exact[index];
      const hasRival = loose.indexOf(column) !== loose.lastIndexOf(column);
      return hasRival && column !== "email" ? undefined : column;
    });
  }
}

export const holdsStructure = (column: Column): boolean =>
  ["attributes", "identities", "sesameProofs", "groups", "roles"].includes(column);

/** A file can give several reasons to keep someone out, and any of them counts. */
export const mayRepeat = (column: Column): boolean => column === "disabled" || column === "active";

export function twinsMessage(first: string | undefined, second: string | undefined): string {
  return `"${first}" and "${second}" mean the same. Leave one out with --ignore.`;
}
