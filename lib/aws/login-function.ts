import type { Context } from "../auth/core/ports";
import { BRANDING_FILE, type Branding } from "../contract/branding";
import type { LoginConfig } from "../contract/config";
import type { Lists } from "../contract/long-lists";
import { LISTS_FILE } from "../contract/long-lists";
import type { StaffRule } from "../contract/staff-rules";
import { STAFF_RULES_FILE } from "../contract/staff-rules";
import { configFromEnvironment, createContext } from "./context";
import { EVENT_BRIDGE, eventPublisher } from "./event-publisher";
import { functionInvoker } from "./invoke";
import { lambdaSettings } from "./lambda-settings";
import { leanClient } from "./lean-client";
import { leanSecretReader } from "./lean-services";
import { type SqsMailQueue, sqsMailQueue } from "./mail-queue";
import { packagedJson } from "./packaged-file";
import { sdkDynamo } from "./sdk-dynamo";

export interface LoginFunction<Config extends LoginConfig> {
  readonly context: Context<Config> & { readonly queue: SqsMailQueue };
  readonly branding: Branding;
}

/** What each of the stack's own functions starts from. `entryPoint` is its `import.meta.url`. */
export function loginFunction<Config extends LoginConfig = LoginConfig>(
  entryPoint: string,
): LoginFunction<Config> {
  const config = {
    ...configFromEnvironment<Config>(),
    ...packagedJson<Lists>(LISTS_FILE, entryPoint),
    staffRules: packagedJson<StaffRule[]>(STAFF_RULES_FILE, entryPoint),
  };
  // A configuration of release 0.1 has no suffix.
  const { urlSuffix = "amazonaws.com" } = config;
  const events = leanClient(EVENT_BRIDGE, urlSuffix);
  const context = createContext(config, {
    dynamo: sdkDynamo(lambdaSettings()),
    readSecret: leanSecretReader(urlSuffix),
    publish: eventPublisher((input) => events("PutEvents", input)),
    invoke: functionInvoker(urlSuffix),
  });
  // Nearly every request needs the keys, so they are fetched while the function starts. A failure is met again by the request.
  context.v3().catch(() => undefined);
  return {
    context: { ...context, queue: sqsMailQueue(config.queueUrl, urlSuffix) },
    branding: packagedJson(BRANDING_FILE, entryPoint) ?? {},
  };
}
