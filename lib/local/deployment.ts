import { hash } from "node:crypto";
import type { Assembly, SynthesizedStack, TemplateResource } from "./assembly";

export const REGION = "us-east-1";
export const ACCOUNT = "000000000000";

const PSEUDO: Record<string, string | undefined> = {
  "AWS::Region": REGION,
  "AWS::AccountId": ACCOUNT,
  "AWS::Partition": "aws",
  "AWS::URLSuffix": "amazonaws.com",
};

/** The property that names a resource, for the types whose name a function may be given. */
const NAME_PROPERTY: Record<string, string | undefined> = {
  "AWS::DynamoDB::Table": "TableName",
  "AWS::DynamoDB::GlobalTable": "TableName",
  "AWS::SQS::Queue": "QueueName",
  "AWS::Events::EventBus": "Name",
  "AWS::SecretsManager::Secret": "Name",
  "AWS::SSM::Parameter": "Name",
  "AWS::ApiGateway::Stage": "StageName",
  "AWS::ApiGatewayV2::Stage": "StageName",
  "AWS::ApiGatewayV2::DomainName": "DomainName",
};

const ARN_PREFIX: Record<string, string | undefined> = {
  "AWS::DynamoDB::Table": "table/",
  "AWS::DynamoDB::GlobalTable": "table/",
  "AWS::Lambda::Function": "function:",
  "AWS::SecretsManager::Secret": "secret:",
  "AWS::Logs::LogGroup": "log-group:",
  "AWS::KMS::Key": "key/",
  "AWS::Events::EventBus": "event-bus/",
};

export interface Resource<Properties = Record<string, unknown>> {
  readonly type: string;
  readonly logicalId: string;
  /** The same at every start, so that stored data is found again. */
  readonly name: string;
  readonly arn: string;
  /** What `Ref` gives. */
  readonly ref: string;
  readonly properties: Properties;
}

/** The templates with every reference resolved, as CloudFormation would do it. */
export class Deployment {
  private readonly resolved = new Map<string, Resource<unknown>[]>();

  constructor(
    readonly assembly: Assembly,
    private readonly awsUrl: string,
  ) {}

  all<Properties = Record<string, unknown>>(...types: string[]): Resource<Properties>[] {
    const resources = this.resolved.get(types.join()) ?? this.resolveAll(types);
    this.resolved.set(types.join(), resources);
    return [...resources] as Resource<Properties>[];
  }

  types(): Set<string> {
    const resources = this.assembly.stacks.flatMap(({ template }) => Object.values(template.Resources ?? {}));
    return new Set(resources.map(({ Type }) => Type));
  }

  /** By the name of the stack, and then of the output. */
  outputs(): Record<string, Record<string, unknown>> {
    const outputsOf = (stack: SynthesizedStack): [string, unknown][] =>
      Object.entries(stack.template.Outputs ?? {}).map(([id, { Value }]) => [id, this.resolve(stack, Value)]);
    return Object.fromEntries(
      this.assembly.stacks.map((stack) => [stack.name, Object.fromEntries(outputsOf(stack))]),
    );
  }

  private resolveAll(types: readonly string[]): Resource<unknown>[] {
    return this.assembly.stacks.flatMap((stack) =>
      Object.entries(stack.template.Resources ?? {})
        .filter(([, { Type }]) => types.includes(Type))
        .map(([logicalId, resource]) => ({
          ...this.identify(stack, logicalId, resource),
          properties: this.resolve(stack, resource.Properties ?? {}),
        })),
    );
  }

  private identify(
    stack: SynthesizedStack,
    logicalId: string,
    resource: TemplateResource,
  ): Omit<Resource, "properties"> {
    const type = resource.Type;
    const digest = hash("sha256", `${stack.dataName ?? stack.name}/${logicalId}`).slice(0, 10);
    const given = this.resolve(stack, resource.Properties?.[NAME_PROPERTY[type] ?? ""]);
    const generated = type.startsWith("AWS::ApiGateway") ? digest : `${logicalId.slice(0, 60)}-${digest}`;
    const name = typeof given === "string" ? given : generated;
    const service = type.split("::")[1]?.toLowerCase();
    const arn = `arn:aws:${service}:${REGION}:${ACCOUNT}:${ARN_PREFIX[type] ?? ""}${name}`;
    const refs: Record<string, string | undefined> = {
      "AWS::SQS::Queue": `${this.awsUrl}/${ACCOUNT}/${name}`,
      "AWS::SecretsManager::Secret": arn,
    };
    return { type, logicalId, name, arn, ref: refs[type] ?? name };
  }

  private reference(stack: SynthesizedStack, logicalId: string, attribute?: string): unknown {
    const resource = stack.template.Resources?.[logicalId];
    if (!resource) {
      if (logicalId === "AWS::StackName") return stack.name;
      if (logicalId === "AWS::NoValue") return undefined;
      return PSEUDO[logicalId] ?? stack.template.Parameters?.[logicalId]?.Default ?? `<${logicalId}>`;
    }
    const { name, arn, ref } = this.identify(stack, logicalId, resource);
    if (attribute === undefined || attribute === "QueueUrl") return ref;
    if (attribute === "ApiEndpoint") return apiEndpoint(name);
    if (attribute === "DomainName" && resource.Type === "AWS::CloudFront::Distribution")
      return distributionDomain(name);
    if (attribute === "RootResourceId") return `${name}-root`;
    return /Arn$/i.test(attribute) ? arn : name;
  }

  private output(matches: (stack: string, id: string, exportName?: string) => boolean): unknown {
    for (const stack of this.assembly.stacks) {
      for (const [id, output] of Object.entries(stack.template.Outputs ?? {})) {
        if (matches(stack.name, id, output.Export?.Name)) return this.resolve(stack, output.Value);
      }
    }
    return "<output of a stack that is not in this app>";
  }

  private resolve(stack: SynthesizedStack, value: unknown): unknown {
    if (Array.isArray(value)) return value.map((entry) => this.resolve(stack, entry));
    if (typeof value !== "object" || value === null) return value;
    const entries = Object.entries(value).map(([key, entry]) => [key, this.resolve(stack, entry)] as const);
    const [name = "", argument] = entries[0] ?? [];
    const isCall = entries.length === 1 && (name === "Ref" || name.startsWith("Fn::"));
    return isCall ? this.call(stack, name, argument) : Object.fromEntries(entries);
  }

  private call(stack: SynthesizedStack, name: string, argument: unknown): unknown {
    const [first, second] = (Array.isArray(argument) ? argument : [argument]) as [string, never];
    switch (name) {
      case "Ref":
      case "Fn::GetAtt":
        return this.reference(stack, first, second);
      case "Fn::Join":
        return [second].flat().join(first);
      case "Fn::Split":
        return String(second).split(first);
      case "Fn::Select":
        return [second].flat()[Number(first)];
      case "Fn::Sub":
        return first.replace(/\$\{([^}.]+)(?:\.([^}]+))?\}/g, (_, id: string, attribute?: string) =>
          String(second?.[id] ?? this.reference(stack, id, attribute)),
        );
      case "Fn::ImportValue":
        return this.output((_stack, _id, exportName) => exportName === first);
      case "Fn::GetStackOutput": {
        const { StackName, OutputName } = argument as Record<string, string>;
        return this.output((stackName, id) => stackName === StackName && id === OutputName);
      }
      default:
        return `<${name} is not evaluated locally>`;
    }
  }
}

export function apiEndpoint(apiId: string): string {
  return `https://${apiId}.execute-api.${REGION}.amazonaws.com`;
}

export const distributionDomain = (id: string): string => `${id.toLowerCase()}.cloudfront.net`;
