import { watch } from "../../lib/cli/watch";

/** Counts the builds that one edit causes. `duringBuild` changes files as the build with that number would. */
async function buildsAfterEdit(duringBuild) {
  const files = new Map([["app.ts", "edited"]]);
  const stop = new AbortController();
  let builds = 0;
  let idleLooks = 0;
  function look() {
    if (++idleLooks > 2 || builds > 9) stop.abort();
    return new Map(files);
  }
  async function rebuild() {
    idleLooks = 0;
    duringBuild(files, ++builds);
  }
  await watch(look, new Map([["app.ts", "old"]]), rebuild, stop.signal);
  return builds;
}

test.each([
  ["nothing else", () => {}, 1],
  ["a second edit during the build", (files, build) => build === 1 && files.set("app.ts", "edited again"), 2],
  [
    "a build that writes a new file content each time",
    (files, build) => files.set("out.js", `build ${build}`),
    2,
  ],
])("an edit and %s", async (_, duringBuild, expected) => {
  expect(await buildsAfterEdit(duringBuild)).toBe(expected);
});
