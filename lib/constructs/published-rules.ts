import { CfnParameter } from "aws-cdk-lib/aws-ssm";
import type { Construct } from "constructs";
import { accessRulesName, accessRulesOf } from "../contract/access-rules";
import type { CoreConfig } from "../contract/config";

/** A standard parameter is free. It holds 4 KB, as does the environment in which each function has these rules. */
export function publishAccessRules(scope: Construct, config: CoreConfig): void {
  new CfnParameter(scope, "AccessRules", {
    type: "String",
    name: accessRulesName(config.tableName),
    description: "cdk-sesame: which sessions hold. Guards in other apps read this.",
    // A parameter may not hold "{{", as a group's name could.
    value: JSON.stringify(accessRulesOf(config)).replace(/(?<=\{)\{/g, "\\u007b"),
  });
}
