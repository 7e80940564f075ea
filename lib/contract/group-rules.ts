import type { RouteRule } from "./route-rules";
import { fillTemplate } from "./scope-template";

export const GROUP_OPTIONS = ["groups", "anyGroup", "ownerGroups"] as const;
export type GroupRule = Pick<RouteRule, (typeof GROUP_OPTIONS)[number]>;

/** Some directories name a group by a GUID in braces, which is no placeholder. */
export const isGroupTemplate = (group: string): boolean =>
  /[{}]/.test(group) && !/^\{[\da-f-]{36}\}$/i.test(group);

/** A template that the values cannot fill becomes the empty name, which no group has. */
export function withFilledGroups<Rule extends GroupRule>(
  rule: Rule,
  values: Readonly<Record<string, string | undefined>>,
): Rule {
  const fill = (group: string): string =>
    isGroupTemplate(group) ? (fillTemplate(group, values) ?? "") : group;
  return {
    ...rule,
    groups: rule.groups?.map(fill),
    anyGroup: rule.anyGroup?.map(fill),
    ownerGroups: rule.ownerGroups?.map(fill),
  };
}

export function userMeets({ groups = [], anyGroup }: GroupRule, held: readonly string[]): boolean {
  const has = (group: string): boolean => held.includes(group);
  return groups.every(has) && (anyGroup === undefined || anyGroup.some(has));
}

export function ownerMeets({ ownerGroups }: GroupRule, held: readonly string[]): boolean {
  return userMeets({ groups: ownerGroups }, held);
}

export function namedGroupsFirst(held: readonly string[], rule: GroupRule): string[] {
  const named = [...(rule.groups ?? []), ...(rule.anyGroup ?? [])];
  return held.toSorted((left, right) => Number(named.includes(right)) - Number(named.includes(left)));
}
