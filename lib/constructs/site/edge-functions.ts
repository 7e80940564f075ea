import { readFileSync } from "node:fs";
import {
  Function as CloudFrontFunction,
  type FunctionAssociation,
  FunctionCode,
  FunctionEventType,
  FunctionRuntime,
} from "aws-cdk-lib/aws-cloudfront";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import { distPath } from "../../contract/dist";
import { SITE_FUNCTION_COMMENT } from "../../contract/site";
import type { PathRules } from "../../edge/paths";
import type { GateSettings } from "../../edge/viewer-request";
import { acknowledge } from "../acknowledge";
import { settingError } from "../settings/checks";
import { globalName } from "./global-name";

const MAX_CODE_BYTES = 10_000;
const MAX_FILE_NAME_BYTES = 4000;
const KEY_LENGTH = 64;

export function createPassKey(scope: Construct, number: number): Secret {
  const key = new Secret(scope, `PassKey${number}`, {
    description: "Signs the passes of a cdk-sesame private site",
    generateSecretString: { passwordLength: KEY_LENGTH, excludePunctuation: true },
  });
  acknowledge(key, {
    id: "AwsSolutions-SMG4",
    reason: "CloudFront gets the value at deployment only. The passKeys setting rotates it.",
  });
  return key;
}

function edgeFunction(
  scope: Construct,
  id: string,
  eventType: FunctionEventType,
  settings: object,
): FunctionAssociation {
  const code = [
    'var hashes = require("crypto");',
    `var settings = ${JSON.stringify(settings)};`,
    readFileSync(distPath("edge", `${eventType}.js`), "utf8"),
    "function handler(event) { return handle(event, settings, hashes); }",
  ].join("\n");
  // Here a key is still a placeholder, which is shorter than the key.
  if (Buffer.byteLength(code) + 2 * KEY_LENGTH > MAX_CODE_BYTES)
    throw settingError(
      "publicPaths",
      "is too long for a CloudFront Function. Put the public files in a folder, and list that.",
    );
  const props = {
    functionName: globalName(scope, eventType),
    code: FunctionCode.fromInline(code),
    runtime: FunctionRuntime.JS_2_0,
    comment: SITE_FUNCTION_COMMENT,
  };
  return { eventType, function: new CloudFrontFunction(scope, id, props) };
}

/** The template has only a reference to each key. CloudFormation puts the value into the code as it deploys it. */
export function createEdgeFunctions(
  scope: Construct,
  rules: PathRules,
  keys: readonly Secret[],
  tokenParameter: string | undefined,
): [check: FunctionAssociation, cacheControl: FunctionAssociation] {
  if (rules.fileEndings && JSON.stringify([rules.plainFiles, rules.fileEndings]).length > MAX_FILE_NAME_BYTES)
    throw settingError(
      "source",
      'has more kinds of file ending, or more files with none, than a CloudFront Function can list. Set "indexPages: false", or use "bucket".',
    );
  const settings: GateSettings = {
    ...rules,
    tokenParameter,
    keys: keys.map((key) => key.secretValue.unsafeUnwrap()),
  };
  return [
    edgeFunction(scope, "ViewerRequest", FunctionEventType.VIEWER_REQUEST, settings),
    edgeFunction(scope, "ViewerResponse", FunctionEventType.VIEWER_RESPONSE, rules),
  ];
}
