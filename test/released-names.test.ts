import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./support/basics";
import { publicNames } from "./support/public-names";

const FOLDER = path.join(ROOT, "test/fixtures/release-names");
const presentNames = () => publicNames((entry) => require(path.join(ROOT, "dist", `${entry}.js`)));

if (process.env.SAVE_RELEASE)
  writeFileSync(path.join(FOLDER, `${process.env.SAVE_RELEASE}.txt`), `${presentNames().join("\n")}\n`, {
    flag: "wx",
  });

test.each(readdirSync(FOLDER))("everything that a program could call in %s is still there", (file) => {
  const present = new Set(presentNames());
  const released = readFileSync(path.join(FOLDER, file), "utf8").trim().split("\n");
  expect(released.filter((name) => !present.has(name))).toEqual([]);
});
