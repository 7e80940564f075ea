import { randomUUID } from "node:crypto";
import { ACCOUNT, type Deployment, REGION } from "../deployment";
import type { Functions } from "../functions";
import { type AwsEndpoint, awsAnswer, notLocal } from "./aws-endpoint";

interface RuleProperties {
  readonly EventBusName?: string;
  readonly EventPattern?: object;
  readonly Targets?: readonly { readonly Arn: string }[];
}

export interface BusEvent {
  readonly source: string;
  readonly "detail-type": string;
  readonly detail: unknown;
}

/** Exact values and prefixes, which is as much of EventBridge's patterns as runs here. */
function matches(pattern: unknown, value: unknown): boolean {
  if (!Array.isArray(pattern))
    return Object.entries(pattern as object).every(([key, inner]) =>
      matches(inner, (value as Record<string, unknown> | undefined)?.[key]),
    );
  return [value]
    .flat()
    .some((given) =>
      pattern.some((wanted) => (wanted?.prefix ? String(given).startsWith(wanted.prefix) : wanted === given)),
    );
}

const busName = (nameOrArn = "default"): string => nameOrArn.split("/").at(-1) ?? "";

/** EventBridge, for rules whose targets are the app's functions. */
export class EventBuses {
  private readonly rules;
  private readonly permissions;

  constructor(
    deployment: Deployment,
    private readonly functions: Functions,
  ) {
    this.rules = deployment.all<RuleProperties>("AWS::Events::Rule");
    this.permissions = deployment.all<{ FunctionName: string; SourceArn?: string }>(
      "AWS::Lambda::Permission",
    );
  }

  serve(aws: AwsEndpoint): void {
    aws.services.set("events", (call) => {
      if (call.operation !== "PutEvents") return notLocal(call);
      const entries = call.input.Entries as {
        EventBusName?: string;
        Source: string;
        DetailType: string;
        Detail: string;
      }[];
      for (const { EventBusName, Source, DetailType, Detail } of entries)
        this.publish({ source: Source, "detail-type": DetailType, detail: JSON.parse(Detail) }, EventBusName);
      return awsAnswer({ FailedEntryCount: 0, Entries: entries.map(() => ({ EventId: randomUUID() })) });
    });
  }

  publish(content: BusEvent, bus?: string): void {
    const event = {
      version: "0",
      id: randomUUID(),
      account: ACCOUNT,
      region: REGION,
      time: new Date().toISOString(),
      ...content,
    };
    for (const { arn, properties: rule } of this.rules) {
      if (
        busName(rule.EventBusName) !== busName(bus) ||
        !rule.EventPattern ||
        !matches(rule.EventPattern, event)
      )
        continue;
      for (const { Arn } of rule.Targets ?? []) {
        const allowed = this.permissions.some(
          ({ properties }) => properties.FunctionName === Arn && properties.SourceArn === arn,
        );
        // The function's failure is in its log.
        if (allowed) this.functions.invoke(Arn, event).catch(() => undefined);
      }
    }
  }
}
