import { OPERATOR_OUTPUT, type OperatorConfig } from "../contract/config";

/** By the name of the stack, and then of the output. */
export type StackOutputs = Readonly<Record<string, Readonly<Record<string, string | undefined>>>>;

/** A `Sesame` construct, as its output describes it to commands. */
export interface OperatorOutput {
  readonly stack: string;
  /** The value for `--construct`. */
  readonly construct: string;
  readonly config: OperatorConfig;
}

export function operatorOutputsIn(stacks: StackOutputs): OperatorOutput[] {
  return Object.entries(stacks).flatMap(([stack, outputs]) =>
    Object.entries(outputs).flatMap(([name, value]) => {
      const [construct = "", hash] = name.split(OPERATOR_OUTPUT);
      // An output of the user's own may have the same word in its name.
      const isOurs = hash !== undefined && value?.includes('"keysSecretArn"');
      return isOurs && value ? [{ stack, construct, config: JSON.parse(value) }] : [];
    }),
  );
}

export function chooseOperatorOutput(stacks: StackOutputs, construct = ""): OperatorOutput {
  const found = operatorOutputsIn(stacks).filter((output) => !construct || output.construct === construct);
  const [first, second] = found;
  if (!first)
    throw new Error(
      `There is no ${construct}${OPERATOR_OUTPUT} output. Name the stack that has the login page.`,
    );
  if (!second) return first;
  const stackNames = [...new Set(found.map(({ stack }) => stack))];
  const choice =
    stackNames.length > 1
      ? `--stack: ${stackNames.join(", ")}`
      : `--construct: ${found.map((output) => output.construct).join(", ")}`;
  throw new Error(`There are several Sesame constructs. Choose one with ${choice}.`);
}
