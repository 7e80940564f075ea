import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 300;
const IGNORED_FOLDER = /^(\..*|node_modules|cdk\.out|coverage|test-results|playwright-report)$/;

/** Each file's size and time of change, by its path. */
type Files = ReadonlyMap<string, string>;

/** Node's own recursive watcher would follow all of node_modules on Linux, so the folder is read instead. */
export function scan(folder: string, ignored: string, files = new Map<string, string>()): Files {
  try {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory()) {
        if (!IGNORED_FOLDER.test(entry.name) && file !== ignored) scan(file, ignored, files);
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

/**
 * Calls `rebuild` after each change, until the signal says stop. A build may write into the folder itself, as a bundler
 * does. So a file that changes during a build causes another only if it did not change during the last one too.
 */
export async function watch(
  look: () => Files,
  start: Files,
  rebuild: () => Promise<void>,
  stop: AbortSignal,
): Promise<void> {
  let known = start;
  let writtenByLastBuild: string[] = [];
  while (!stop.aborted) {
    const current = look();
    if (differences(known, current).length === 0) {
      await sleep(POLL_MS);
      continue;
    }
    await rebuild();
    const after = look();
    const written = differences(current, after);
    known = written.every((file) => writtenByLastBuild.includes(file)) ? after : current;
    writtenByLastBuild = written;
  }
}
