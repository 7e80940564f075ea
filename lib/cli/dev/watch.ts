import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Excluded } from "./watch-exclude";

const POLL_MS = 300;
const LONGEST_STREAK_OF_SAVES = 20;
const IGNORED_FOLDER = /^(\..*|node_modules|cdk\.out|coverage|test-results|playwright-report)$/;

/** Each file's size and time of change, by its path. */
export type Files = ReadonlyMap<string, string>;

/** Node's own recursive watcher would follow all of node_modules on Linux, so the folder is read instead. */
export function scan(folder: string, isExcluded: Excluded, files = new Map<string, string>()): Files {
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name);
      if (isExcluded(file)) continue;
      if (entry.isDirectory()) {
        if (!IGNORED_FOLDER.test(entry.name)) scan(file, isExcluded, files);
      } else if (!/\.(log|out|swp)$|~$/.test(entry.name)) {
        const stats = statSync(file, { throwIfNoEntry: false });
        files.set(file, `${stats?.size} ${stats?.mtimeMs}`);
      }
    }
  } catch {
    // The folder was removed while it was being read. The next scan sees the result.
  }
  return files;
}

function differences(before: Files, after: Files): string[] {
  return [...new Set([...before.keys(), ...after.keys()])].filter(
    (file) => before.get(file) !== after.get(file),
  );
}

/** Tells the files that a build writes into the folder, as a bundler does, from those that a person saves during it. */
class BuildOutputs {
  private builds = 0;
  /** For each file that changed during the last build, in how many builds in a row it did. */
  private streaks = new Map<string, number>();
  private readonly edited = new Set<string>();

  sawEdits(files: readonly string[]): void {
    for (const file of files) this.edited.add(file);
  }

  sawBuild(changed: readonly string[]): void {
    this.builds++;
    this.streaks = new Map(changed.map((file) => [file, (this.streaks.get(file) ?? 0) + 1]));
  }

  includes(file: string): boolean {
    const streak = this.streaks.get(file) ?? 0;
    if (streak < 2) return false;
    // Even a file that has changed between builds must not keep them going for ever.
    return !this.edited.has(file) || streak === this.builds || streak >= LONGEST_STREAK_OF_SAVES;
  }
}

/** Calls `rebuild` after each change, until the signal says stop. `start` is the folder as it was before the first build. */
export async function watch(
  look: () => Files,
  start: Files,
  rebuild: () => Promise<void>,
  stop: AbortSignal,
): Promise<void> {
  const outputs = new BuildOutputs();
  let beforeBuild = start;
  while (!stop.aborted) {
    let current = look();
    const changed = differences(beforeBuild, current);
    outputs.sawBuild(changed);
    let isStale = !changed.every((file) => outputs.includes(file));
    while (!isStale) {
      await sleep(POLL_MS);
      if (stop.aborted) return;
      const next = look();
      const edits = differences(current, next);
      outputs.sawEdits(edits);
      isStale = edits.length > 0;
      current = next;
    }
    beforeBuild = current;
    await rebuild();
  }
}
