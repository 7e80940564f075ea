import { en } from "../../lib/wording/en";
import { runCli } from "../support/cli";

test("it lists every key, in any built-in language, and needs no stack", async () => {
  expect((await runCli(["sentences"])).stdout).toContain(`loginTitle: ${en.loginTitle}\n`);
  const german = JSON.parse((await runCli(["sentences", "--language", "de", "--json"])).stdout);
  expect([Object.keys(german).sort(), german.loginTitle]).toEqual([Object.keys(en).sort(), "Anmelden"]);
  expect(await runCli(["sentences", "--language", "xx"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("en, de"),
  });
});
