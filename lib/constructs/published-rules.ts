import { Lazy } from "aws-cdk-lib";
import { CfnParameter } from "aws-cdk-lib/aws-ssm";
import type { Construct } from "constructs";
import { accessRulesName, accessRulesOf } from "../contract/access-rules";
import type { CoreConfig } from "../contract/config";

/** A standard parameter is free. It holds 4 KB, as does the environment in which each function has these rules. */
export function publishAccessRules(scope: Construct, config: () => CoreConfig): void {
  // A parameter may not hold "{{", as a group's name could.
  const produce = (): string => JSON.stringify(accessRulesOf(config())).replace(/(?<=\{)\{/g, "\\u007b");
  new CfnParameter(scope, "AccessRules", {
    type: "String",
    name: accessRulesName(config().tableName),
    description: "cdk-sesame: which sessions hold. Guards in other apps read this.",
    // Sites are added later.
    value: Lazy.string({ produce }),
  });
}
