import { watch } from "../../lib/cli/dev/watch";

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
