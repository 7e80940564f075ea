/** A `Stage` of a CDK app. */
export interface Stage {
  /** Its construct path, such as `Staging`, or `Pipeline/Staging` for one that is made inside a stack. */
  readonly name: string;
  readonly folder: string;
}

/** The stage with this path or id. With no name, it is the first that has a login page, or else the first. */
export function chooseStage(
  stages: readonly Stage[],
  name: string | undefined,
  hasLoginPage: (stage: Stage) => boolean,
): Stage | undefined {
  if (name === undefined) return stages.find(hasLoginPage) ?? stages[0];
  if (stages.length === 0) throw new Error(`There is no stage "${name}": the app has no Stage constructs.`);
  const byPath = stages.find((stage) => stage.name === name);
  if (byPath) return byPath;
  const byId = stages.filter((stage) => stage.name.endsWith(`/${name}`));
  if (byId.length === 1) return byId[0];
  const problem =
    byId.length === 0 ? `There is no stage "${name}".` : `Several stages have the id "${name}".`;
  throw new Error(`${problem} Choose one of: ${stages.map((stage) => stage.name).join(", ")}.`);
}
