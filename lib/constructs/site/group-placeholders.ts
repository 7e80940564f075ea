import { Annotations } from "aws-cdk-lib";
import type { Construct } from "constructs";
import { hasPlaceholder } from "../settings/groups";
/** Only a warning, since release 0.2 took any name in `groups`. */
export function warnOfGroupPlaceholders(site: Construct, groups: readonly string[] = []): void {
  const group = groups.find((name) => hasPlaceholder(name));
  if (group === undefined) return;
  Annotations.of(site).addWarningV2(
    "cdk-sesame:siteGroupPlaceholder",
    `groups has "${group}". A site fills no placeholder, and so asks for a group of exactly that name. Give whole names.`,
  );
}
