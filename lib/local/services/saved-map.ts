import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";

/** Text by name, kept in a JSON file that only its owner can read. */
export class SavedMap {
  constructor(private readonly file: string) {}

  /** Read each time, since the person may edit the file while the runtime is up. */
  private get values(): Map<string, string> {
    return new Map(existsSync(this.file) ? Object.entries(JSON.parse(readFileSync(this.file, "utf8"))) : []);
  }

  get(name: string): string | undefined {
    return this.values.get(name);
  }

  set(name: string, value: string): void {
    const values = this.values.set(name, value);
    writeFileSync(`${this.file}.new`, JSON.stringify(Object.fromEntries(values), null, 2), {
      mode: 0o600,
    });
    renameSync(`${this.file}.new`, this.file);
  }
}
