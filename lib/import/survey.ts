import { invalidArgument, SesameError } from "../auth/core/errors";
import type { DjangoConfig, SmsConfig } from "../contract/config";
import { rulesOf } from "../django/settings";
import type { Layout } from "./layout";
import { withPhone } from "./phones";
import {
  dumpedEntry,
  type ImportedFields,
  isDjangoUser,
  type RowSettings,
  readRow,
  type UserRow,
} from "./row";

const CHECK_BEFORE_ENABLING =
  "The user is disabled, and their address was never verified. Check it before you enable them.";

export type Entry = { readonly line: number } & (
  | { readonly row: UserRow }
  | { readonly problem: string }
  | { readonly notice: string }
);

export const IDENTIFYING_FIELDS = ["id", "djangoKey", "email", "username", "phone"] as const;
type IdentifyingField = (typeof IDENTIFYING_FIELDS)[number];

/** A file of users. The first pass over it finds what no single row can tell. */
export class UserFile {
  readonly ignoredColumns = new Set<string>();
  /** How many entries of `dumpdata` there are for each model that holds no users. */
  readonly otherModels = new Map<string, number>();
  readonly counts = { rows: 0, fromDjango: 0, lostMicroseconds: 0, unverified: 0 };
  private readonly groupNames = new Map<string, string>();
  /** Addresses that a barred user never verified, and that another row has too. */
  private readonly contested = new Set<string>();
  private readonly firstLines = new Map<string, number>();
  private readonly lastRepeats = new Map<string, number>();

  constructor(
    private readonly layout: Layout,
    private readonly options: {
      readonly django?: DjangoConfig;
      readonly sms?: SmsConfig;
      readonly trustUnverified?: boolean;
    } = {},
  ) {}

  async survey(): Promise<void> {
    if (this.layout.marksVerified) await this.findContested();
    for await (const entry of this.entries()) {
      if (!("notice" in entry)) this.counts.rows++;
      if (!("row" in entry)) continue;
      const { fields, django, lostMicroseconds } = entry.row;
      if (django) this.counts.fromDjango++;
      if (django && lostMicroseconds) this.counts.lostMicroseconds++;
      // A row that clashes with an earlier one is refused, and must not in turn block a later one.
      const refused =
        !django &&
        IDENTIFYING_FIELDS.some((field) => field !== "phone" && this.earlierLine(field, fields, entry.line));
      for (const field of IDENTIFYING_FIELDS.filter((name) => fields[name])) {
        const key = `${field} ${fields[field]}`;
        if (this.firstLines.has(key)) this.lastRepeats.set(key, entry.line);
        else if (!refused) this.firstLines.set(key, entry.line);
      }
    }
    // Only the repeated values matter from here on.
    for (const key of this.firstLines.keys()) if (!this.lastRepeats.has(key)) this.firstLines.delete(key);
  }

  /** An earlier line that has the same value in this field. */
  earlierLine(field: IdentifyingField, fields: ImportedFields, line: number): number | undefined {
    const first = fields[field] === undefined ? undefined : this.firstLines.get(`${field} ${fields[field]}`);
    return first !== undefined && first < line ? first : undefined;
  }

  /** Any other line that has it. */
  otherLine(field: IdentifyingField, fields: ImportedFields, line: number): number | undefined {
    const last = fields[field] === undefined ? undefined : this.lastRepeats.get(`${field} ${fields[field]}`);
    return this.earlierLine(field, fields, line) ?? last;
  }

  async *entries(): AsyncGenerator<Entry> {
    const { groupNames, layout } = this;
    const { django } = this.options;
    const { columns, dates, datesOfAdmission, marksVerified, marksPhonesVerified, service } = layout;
    const settings: RowSettings = {
      django,
      groupNames,
      columns,
      dates,
      datesOfAdmission,
      marksVerified,
      marksPhonesVerified,
      isFromService: service !== undefined,
      onIgnored: (name) => this.ignore(name),
    };
    const packer = django && rulesOf(django).packer;
    this.otherModels.clear();
    this.counts.unverified = 0;
    let userModel: string | undefined;
    for await (const raw of layout.rows()) {
      if (!("cells" in raw)) {
        yield raw;
        continue;
      }
      const dumped = dumpedEntry(raw.cells);
      if (dumped && isDjangoUser(dumped.cells)) userModel ??= dumped.model;
      if (dumped && dumped.model !== userModel) {
        const { pk, name } = Object.fromEntries(dumped.cells);
        if (dumped.model === "auth.group") groupNames.set(String(pk), String(name));
        else this.otherModels.set(dumped.model, (this.otherModels.get(dumped.model) ?? 0) + 1);
        continue;
      }
      let entry: Entry;
      try {
        const read = this.withoutUnverifiedAddress(readRow(dumped?.cells ?? raw.cells, settings));
        const row = await withPhone(read, this.options.sms, this.options.trustUnverified);
        // An id that the packer cannot hold shows that the settings are not the ones that Django had.
        if (row.django) packer?.pack(String(row.django.id));
        entry = { line: raw.line, row: dumped ? row : { ...row, lostMicroseconds: false } };
      } catch (error) {
        if (!(error instanceof SesameError || error instanceof RangeError)) throw error;
        entry = { line: raw.line, problem: error.message };
      }
      yield entry;
    }
  }

  private async findContested(): Promise<void> {
    const [proved, unproved] = [new Set<string>(), new Set<string>()];
    for await (const entry of this.entries()) {
      const row = "row" in entry ? entry.row : undefined;
      if (row?.fields.email) (row.isUnverified ? unproved : proved).add(row.fields.email);
    }
    for (const email of unproved) if (proved.has(email)) this.contested.add(email);
  }

  /**
   * Anyone could have typed that address, and whoever owns the mailbox would get the account. A barred user keeps it:
   * nobody can log in with it, and it must not be free for a new account. A row that has proved the same address gets it.
   */
  private withoutUnverifiedAddress(row: UserRow): UserRow {
    if (!row.isUnverified) return row;
    const { active, email = "" } = row.fields;
    if (active) this.counts.unverified++;
    const keepsIt = !active || this.options.trustUnverified;
    if (keepsIt && !this.contested.has(email))
      return this.options.trustUnverified
        ? row
        : { ...row, notices: [...row.notices, CHECK_BEFORE_ENABLING] };
    if (!row.fields.id)
      throw invalidArgument(
        "The address is not verified, and there is no id to keep the user by. See --trust-unverified.",
      );
    return { ...row, withheldAddress: email, fields: { ...row.fields, email: undefined } };
  }

  private ignore(column: string): void {
    const name = this.layout.columns.hasChosenField(column) ? `the rest of ${column}` : column;
    if (this.ignoredColumns.size < 200) this.ignoredColumns.add(name.slice(0, 100));
  }
}
