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

/** Letter case, accents, spaces and punctuation make no difference. */
const simplified = (header: string): string =>
  header
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

export const columnOf = (header: string): Column | undefined => COLUMNS.get(simplified(header));

/** In Django's table any other column is the app's own, whatever it looks like. */
const DJANGO_HEADERS =
  "id pk email email_verified username name first_name last_name is_active groups is_staff is_superuser date_joined last_login password".split(
    " ",
  );

export const wordsOf = (header: string): string =>
  header
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^a-z]+/g, " ");

function speaksOfBarring(text: string): boolean {
  return /banned|blocked|deleted|(?<!c)locked|lockout|suspen[ds]|deactivated|disabled|compromised|\b(ban|block|lock)\b/.test(
    wordsOf(text),
  );
}

/** By its header, by a state such as "suspended", or by a member such as `{"banned": true}`. */
export function looksAsIfItBars(header: string, value: unknown): boolean {
  if (speaksOfBarring(header)) return true;
  const text = typeof value === "string" ? value : (JSON.stringify(value) ?? "");
  if (!text.startsWith("{")) return /status|state\b/.test(wordsOf(header)) && speaksOfBarring(text);
  return [...text.matchAll(/"([^"]+)"\s*:\s*(?:true|1\b|"[^"])/g)].some(([, key = ""]) =>
    speaksOfBarring(key),
  );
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

  constructor(
    private readonly choices: ColumnChoices = {},
    private readonly service: ColumnMeanings = {},
  ) {
    const pairs = [
      ...(choices.map ?? []).map(parseMapping),
      ...(choices.ignore ?? []).map((header) => [header, null] as const),
    ];
    this.chosen = new Map(pairs.map(([header, column]) => [simplified(header), { header, column }]));
  }

  forService(meanings: ColumnMeanings): Columns {
    return new Columns(this.choices, meanings);
  }

  isChosen(header: string): boolean {
    return this.chosen.size > 0 && this.chosen.has(simplified(header));
  }

  /** Whether leaving the column out is a decision, and not for want of knowing it. */
  isSettled(header: string): boolean {
    return this.isChosen(header) || Object.hasOwn(this.service, header);
  }

  /** A column that the operator has named and the file lacks, which is probably misspelt. */
  firstMissingFrom(headers: Iterable<string>): string | undefined {
    const present = new Set([...headers].map(simplified));
    return [...this.chosen].find(([key]) => !present.has(key))?.[1].header;
  }

  of(headers: readonly string[]): (Column | undefined)[] {
    const isDjango = headers.includes("password") && headers.includes("last_login");
    const mapped = [...this.chosen.values()].map(({ column }) => column);
    return headers.map((header) => {
      if (this.isChosen(header)) return this.chosen.get(simplified(header))?.column ?? undefined;
      if (isDjango && !DJANGO_HEADERS.includes(header)) return undefined;
      const column =
        (Object.hasOwn(this.service, header) ? this.service[header] : columnOf(header)) ?? undefined;
      const isDisplaced = column !== undefined && mapped.includes(column) && !mayRepeat(column);
      const isOff = column?.startsWith("phone") && !this.choices.readsPhones;
      return isDisplaced || isOff ? undefined : column;
    });
  }
}

/** A file can give several reasons to keep someone out, and any of them counts. */
export const mayRepeat = (column: Column): boolean => column === "disabled" || column === "active";

export function twinsMessage(first: string | undefined, second: string | undefined): string {
  return `"${first}" and "${second}" mean the same. Leave one out with --ignore.`;
}
