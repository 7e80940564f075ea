import { runSimulation } from "@cloud-copilot/iam-simulate";
import { ACCOUNT, REGION } from "../../lib/local/deployment";

const arn = (service, resource) => `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;

function dynamoRequests({ operation, input }) {
  const byTable = input.RequestItems
    ? Object.entries(input.RequestItems).map(([table, { Keys }]) => [table, Keys])
    : [
        [
          input.IndexName ? `${input.TableName}/index/${input.IndexName}` : input.TableName,
          [input.Key ?? input.Item ?? { pk: input.ExpressionAttributeValues?.[":pk"] }],
        ],
      ];
  return byTable.map(([table, items]) => {
    // One example of each family of keys is enough, and keeps the number of simulations small.
    const keys = [...new Set(items.flatMap(({ pk }) => pk?.S.replace(/#.*/s, "#x") ?? []))].sort();
    const context = keys.length > 0 ? { "dynamodb:LeadingKeys": keys } : {};
    return { action: `dynamodb:${operation}`, resource: arn("dynamodb", `table/${table}`), context };
  });
}

function sesRequests({ input }) {
  const from = /<(.*)>$/.exec(input.FromEmailAddress)?.[1] ?? input.FromEmailAddress;
  const resources = [
    `identity/${from}`,
    `identity/${from.split("@")[1]}`,
    `configuration-set/${input.ConfigurationSetName}`,
  ];
  return [
    ...resources.map((name) => ({
      action: "ses:SendEmail",
      resource: arn("ses", name),
      context: { "ses:FromAddress": from },
    })),
    ...(input.ConfigurationOverrides
      ? [{ action: "ses:ApplyTrackingConfigurationOverrides", resource: "*" }]
      : []),
  ];
}

/** What IAM is asked when a call is made. */
function iamRequests(call) {
  const { service, operation, input } = call;
  const action = `${service}:${operation}`;
  if (service === "dynamodb") return dynamoRequests(call);
  if (service === "ses" && call.path.includes("/suppression/"))
    return [
      { action: `ses:${call.method === "GET" ? "Get" : "Delete"}SuppressedDestination`, resource: "*" },
    ];
  if (service === "ses") return sesRequests(call);
  if (service === "sms-voice")
    return [
      {
        action,
        resource: input.OriginationIdentity.startsWith("arn:")
          ? input.OriginationIdentity
          : arn(service, "phone-number/phone-1"),
      },
    ];
  if (service === "sqs") return [{ action, resource: arn("sqs", input.QueueUrl.split("/").at(-1)) }];
  if (service === "ssm") return [{ action, resource: arn("ssm", `parameter${input.Name}`) }];
  if (service === "lambda")
    return [{ action: "lambda:InvokeFunction", resource: decodeURIComponent(call.path.split("/")[3]) }];
  if (service === "events")
    return input.Entries.map(({ EventBusName, Source }) => ({
      action,
      resource: EventBusName,
      context: { "events:source": [Source] },
    }));
  if (service === "kms") {
    const tags = (call.tags ?? []).map(({ TagKey, TagValue }) => [`aws:ResourceTag/${TagKey}`, TagValue]);
    return [{ action, resource: input.KeyId, context: Object.fromEntries(tags) }];
  }
  if (service === "secretsmanager") {
    // IAM sees the whole ARN, even of a secret that was named by a partial one.
    const named = input.SecretId.startsWith("arn:")
      ? input.SecretId
      : arn(service, `secret:${input.SecretId}-AbCdEf`);
    return [{ action, resource: named.replace(/(?<!-\w{6}|-\w{10})$/, "-AbCdEf") }];
  }
  throw new Error(`The IAM check does not know how ${action} is authorized.`);
}

/** The statements of a function's synthesized role. */
export function statementsOf(deployment, functionName) {
  const fn = deployment.all("AWS::Lambda::Function").find(({ name }) => name === functionName);
  const role = deployment.all("AWS::IAM::Role").find((candidate) => candidate.arn === fn.properties.Role);
  return deployment
    .all("AWS::IAM::Policy")
    .filter(({ properties }) => properties.Roles.includes(role.ref))
    .flatMap(({ properties }) => properties.PolicyDocument.Statement);
}

const verdicts = new Map();

export function allows(statements, { action, resource, context = {} }) {
  const key = JSON.stringify([statements, action, resource, context]);
  if (!verdicts.has(key)) verdicts.set(key, simulate(statements, action, resource, context));
  return verdicts.get(key);
}

async function simulate(statements, action, resource, context) {
  const result = await runSimulation(
    {
      request: {
        principal: `arn:aws:iam::${ACCOUNT}:role/function`,
        action,
        resource: { resource, accountId: ACCOUNT },
        contextVariables: context,
      },
      identityPolicies: [{ name: "role", policy: { Version: "2012-10-17", Statement: statements } }],
      serviceControlPolicies: [],
      resourceControlPolicies: [],
      // CDK's default key policy, which leaves the decision to IAM.
      resourcePolicy: action.startsWith("kms:")
        ? {
            Version: "2012-10-17",
            Statement: [
              {
                Effect: "Allow",
                Principal: { AWS: `arn:aws:iam::${ACCOUNT}:root` },
                Action: "kms:*",
                Resource: "*",
              },
            ],
          }
        : undefined,
    },
    {},
  );
  if (result.resultType === "error") throw new Error(JSON.stringify(result.errors));
  return result.overallResult === "Allowed";
}

/** The distinct requests that the app's functions made, each with its function's name. */
export function requestsMade(calls) {
  const all = calls.flatMap((call) =>
    iamRequests(call).map((request) => ({ caller: call.caller, ...request })),
  );
  return [...new Map(all.map((request) => [JSON.stringify(request), request])).values()];
}

export async function denied(deployment, requests, edit = (statements) => statements) {
  const allowed = await Promise.all(
    requests.map((request) => allows(edit(statementsOf(deployment, request.caller)), request)),
  );
  return requests.filter((_, index) => !allowed[index]);
}
