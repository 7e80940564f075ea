import { OPERATOR_OUTPUT, type OperatorConfig } from "../contract/config";
import type { DevLogin } from "./dev/dev-file";

/** By the name of the stack, and then of the output. */
export type StackOutputs = Readonly<Record<string, Readonly<Record<string, string | undefined>>>>;

/** A `Sesame` construct, as its output describes it to commands. */
interface OperatorOutput {
  readonly stack: string;
  /** The value for `--construct`. */
  readonly construct: string;
  readonly json: string;
}

/** CDK names an output by its construct's id, its own, and a hash. */
const constructOf = (name: string, output: string): string | undefined =>
  new RegExp(`^(.*)${output}[\\dA-F]*$`).exec(name)?.[1];

function operatorOutputsIn(stacks: StackOutputs): OperatorOutput[] {
  return Object.entries(stacks).flatMap(([stack, outputs]) =>
    Object.entries(outputs).flatMap(([name, json = ""]) => {
      const construct = constructOf(name, OPERATOR_OUTPUT);
      return construct === undefined ? [] : [{ stack, construct, json }];
    }),
  );
}

export function loginsIn(stacks: StackOutputs): DevLogin[] {
  return operatorOutputsIn(stacks).flatMap(({ stack, construct }) => {
    const outputs = Object.entries(stacks[stack] ?? {});
    const loginUrl = outputs.find(([name]) => constructOf(name, "LoginUrl") === construct)?.[1];
    return loginUrl ? [{ stack, construct, loginUrl }] : [];
  });
}

export function operatorConfigIn(stacks: StackOutputs, construct = ""): OperatorConfig {
  const found = operatorOutputsIn(stacks).filter((output) => !construct || output.construct === construct);
  const [first, second] = found;
  if (!first)
    throw new Error(
      `There is no ${construct}${OPERATOR_OUTPUT} output. Name the stack that has the login page.`,
    );
  if (!second) return JSON.parse(first.json);
  const stackNames = [...new Set(found.map(({ stack }) => stack))];
  const choice =
    stackNames.length > 1
      ? `--stack: ${stackNames.join(", ")}`
      : `--construct: ${found.map((output) => output.construct).join(", ")}`;
  throw new Error(`There are several Sesame constructs. Choose one with ${choice}.`);
}
