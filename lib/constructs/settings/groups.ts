import { Token } from "aws-cdk-lib";
import type { GroupRule } from "../../contract/group-rules";
import { GROUP_OPTIONS, isGroupTemplate } from "../../contract/group-rules";
import { placeholdersOf, templateProblem } from "../../contract/scope-template";
import { line, list, settingError } from "./checks";

/** An empty `groups` asks for nothing, but an empty `anyGroup` would let nobody in. */
export function groupRuleOf(options: GroupRule): GroupRule & { readonly groups: string[] } {
  const namesIn = (setting: keyof GroupRule): string[] =>
    list(setting, options[setting]).map((group) => line(setting, group, 150));
  if (options.anyGroup && namesIn("anyGroup").length === 0)
    throw settingError("anyGroup", "is empty, so nobody could pass. Name at least one group.");
  return {
    groups: namesIn("groups"),
    anyGroup: options.anyGroup && namesIn("anyGroup"),
    ownerGroups: options.ownerGroups && namesIn("ownerGroups"),
  };
}

/** Each group of the rule, with the option that names it. */
export function namedGroups(rule: GroupRule): [setting: string, group: string][] {
  return GROUP_OPTIONS.flatMap((setting) =>
    (rule[setting] ?? []).map((group): [string, string] => [setting, group]),
  );
}

export function checkGroupTemplates(rule: GroupRule): void {
  for (const [setting, group] of namedGroups(rule)) {
    if (Token.isUnresolved(group)) throw settingError(setting, "must be known at synth.");
    const problem = isGroupTemplate(group) ? templateProblem(group) : undefined;
    if (problem) throw settingError(setting, `${JSON.stringify(group)} ${problem}.`);
  }
}

export function hasPlaceholder(group: string): boolean {
  return isGroupTemplate(group) && placeholdersOf(group).length > 0;
}
