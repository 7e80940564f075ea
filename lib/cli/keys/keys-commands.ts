import type { Command } from "commander";
import { SECRET_CACHE_SECONDS } from "../../aws/key-cache";
import { action } from "../action";
import type { Operator } from "../connect";
import { columns } from "../format";
import { printLine } from "../shell";
import type { KeyInfo, KeyRingEditor } from "./key-ring-editor";

const editorFor = async (operator: Operator): Promise<KeyRingEditor> =>
  new (await import("./key-ring-editor")).KeyRingEditor(operator, operator.shell.pause);
const stateOf = ({ current, signsFrom }: KeyInfo): string =>
  current ? "signs" : signsFrom ? `signs from ${signsFrom}` : "verifies only";

function consequences({ name, use, current }: KeyInfo): string {
  if (use === "links")
    return `Retiring ${name} ends every session, link and token that it signed within ${SECRET_CACHE_SECONDS} s, even those meant to last for months.`;
  const early = current
    ? " It still signs, so verifiers that have not yet fetched the next key will refuse new JWTs too."
    : "";
  return `${name} stops being published within ${SECRET_CACHE_SECONDS} s. A verifier may keep it for two hours more.${early}`;
}

export function addKeysCommands(program: Command): void {
  const keys = program.command("keys").description("list, rotate and retire the signing keys");

  keys
    .command("list")
    .description("list the keys, without their values")
    .action(
      action(async (operator) => {
        const list = await (await editorFor(operator)).list();
        const rows = list.map((key) => [key.name, key.use, stateOf(key), key.added ?? "with the stack"]);
        return { json: list, text: columns([["Name", "For", "State", "Added"], ...rows]) };
      }),
    );

  keys
    .command("rotate")
    .description("sign with a new key; what the old ones signed stays valid")
    .option("--jwt", "rotate the key for JWTs, which signs three hours later")
    .action(
      action<{ jwt?: boolean }>(async (invocation) => {
        const editor = await editorFor(invocation);
        const { jwt } = invocation.options;
        const name = await (jwt ? editor.rotateJwt() : editor.rotate());
        const when = jwt
          ? "is published now, and signs in three hours"
          : `signs everywhere within ${SECRET_CACHE_SECONDS} s`;
        return { json: { name }, text: `${name} ${when}. What the older keys signed stays valid.` };
      }),
    );

  keys
    .command("retire <name>")
    .description("remove a key, which ends everything that it signed")
    .action(
      action(async (invocation) => {
        const editor = await editorFor(invocation);
        const list = await editor.list();
        const key = list.find(({ name }) => name === invocation.args[0]);
        if (!key)
          throw new Error(
            `There is no key "${invocation.args[0]}". The keys are: ${list.map(({ name }) => name).join(", ")}.`,
          );
        if (key.current && key.use === "links")
          throw new Error(`${key.name} is the key that signs. Rotate first.`);
        printLine(invocation.shell.stderr, `Warning: ${consequences(key)}`);
        await invocation.confirm(`Retire ${key.name}?`);
        await editor.retire(key.name);
        return {
          json: { name: key.name, retired: true, withinSeconds: SECRET_CACHE_SECONDS },
          text: `Retired ${key.name}.`,
        };
      }),
    );
}
