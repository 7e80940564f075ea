import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { scan, watch } from "../../lib/cli/dev/watch";
import { excludedIn } from "../../lib/cli/dev/watch-exclude";
import { scratchFolder } from "../support/basics";

/** Counts the builds after one edit. `duringBuild` changes files as the build with that number would. */
async function buildsAfterEdit(duringBuild) {
  const files = new Map([["app.ts", "old"]]);
  const stop = new AbortController();
  let builds = 0;
  let idleLooks = 0;
  function look() {
    if (builds === 0 && idleLooks === 1) files.set("app.ts", "edited");
    if (++idleLooks > 2 || builds > 29) stop.abort();
    return new Map(files);
  }
  async function rebuild() {
    idleLooks = 0;
    duringBuild(files, ++builds);
  }
  await watch(look, new Map(files), rebuild, stop.signal);
  return builds;
}

test.each([
  ["nothing else", () => {}, 1],
  [
    "a save during each of three builds",
    (files, build) => build <= 3 && files.set("app.ts", `save ${build}`),
    4,
  ],
  ["a build that writes a file each time", (files, build) => files.set("out.js", `build ${build}`), 2],
  [
    "a build that writes the edited file each time",
    (files, build) => files.set("app.ts", `build ${build}`),
    20,
  ],
])("an edit and %s", async (_, duringBuild, expected) => {
  expect(await buildsAfterEdit(duringBuild)).toBe(expected);
});

function watchedWith(exclude) {
  const folder = scratchFolder();
  for (const file of ["web/app/page.tsx", "api/web/a.ts", "api/notes.md", "notes.md"]) {
    mkdirSync(path.join(folder, path.dirname(file)), { recursive: true });
    writeFileSync(path.join(folder, file), "");
  }
  writeFileSync(path.join(folder, "cdk.json"), JSON.stringify({ watch: { exclude } }));
  return [...scan(folder, excludedIn(folder)).keys()].map((file) => path.relative(folder, file)).sort();
}

test.each([
  [undefined, ["api/notes.md", "api/web/a.ts", "cdk.json", "notes.md", "web/app/page.tsx"]],
  ["web", ["api/notes.md", "api/web/a.ts", "cdk.json", "notes.md"]],
  [
    ["./web/", "*.md", "cdk*.json"],
    ["api/notes.md", "api/web/a.ts"],
  ],
  [["web/**", "**/*.{md,json}"], ["api/web/a.ts"]],
])("watch.exclude %j leaves %j", (exclude, watched) => {
  expect(watchedWith(exclude)).toEqual(watched);
});

test("a watch.exclude that holds no patterns is an error", () => {
  expect(() => watchedWith([1])).toThrow(/"watch.exclude" in .*cdk.json must be a list of patterns/);
});
