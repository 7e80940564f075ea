import { CfnOutput, Duration, Stack } from "aws-cdk-lib";
import { EventBus, Rule } from "aws-cdk-lib/aws-events";
import { LambdaFunction as FunctionTarget } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { Function as LambdaFunction } from "aws-cdk-lib/aws-lambda";
import { SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import {
  ConfigurationSet,
  EmailIdentity,
  EmailSendingEvent,
  EventDestination,
  Identity,
} from "aws-cdk-lib/aws-ses";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { acknowledge } from "./acknowledge";
import { oneOf, settingError } from "./settings/checks";
import { defaultBusArn, type Sender } from "./settings/config";
import type { SesameProps } from "./settings/props";

export const SEND_TIMEOUT = Duration.seconds(15);

/** The queue, its dead letters, and what SES needs. */
export class MailPipeline extends Construct {
  readonly queue: Queue;
  readonly deadLetters: Queue;
  /** There is none if a hook sends the mail, since some Regions have no SES. */
  readonly configurationSet?: ConfigurationSet;

  constructor(
    scope: Construct,
    id: string,
    private readonly sender: Sender,
    { createSenderIdentity: identity, encryptionKey, hooks }: SesameProps,
  ) {
    super(scope, id);
    const encryption = encryptionKey ? QueueEncryption.KMS : QueueEncryption.SQS_MANAGED;
    const secure = { encryption, encryptionMasterKey: encryptionKey, enforceSSL: true };
    this.deadLetters = new Queue(this, "DeadLetters", { ...secure, retentionPeriod: Duration.days(14) });
    this.queue = new Queue(this, "Queue", {
      ...secure,
      // Six function timeouts, as Lambda advises. The function itself asks for a failed message back sooner.
      visibilityTimeout: Duration.seconds(6 * SEND_TIMEOUT.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 10 },
    });
    this.configurationSet = hooks?.sender ? undefined : this.createConfigurationSet();
    if (identity !== undefined)
      this.createIdentity(oneOf("createSenderIdentity", identity, ["address", "domain"]));
  }

  connect(sendMail: LambdaFunction): void {
    // A cap on the poller, unlike reserved concurrency, also deploys in a new account.
    const source = { batchSize: 5, maxConcurrency: 2, reportBatchItemFailures: true };
    sendMail.addEventSource(new SqsEventSource(this.queue, source));
  }

  grantSes(sendMail: LambdaFunction, configurationSet: string): void {
    const arn = (resource: string, resourceName: string): string =>
      Stack.of(this).formatArn({ service: "ses", resource, resourceName });
    sendMail.addToRolePolicy(
      new PolicyStatement({
        actions: ["ses:SendEmail"],
        resources: [arn("identity", "*"), arn("configuration-set", configurationSet)],
        conditions: { StringEquals: { "ses:FromAddress": this.sender.address } },
      }),
    );
    // SES refuses a message that turns tracking off unless the sender has this as well.
    sendMail.addToRolePolicy(
      new PolicyStatement({ actions: ["ses:ApplyTrackingConfigurationOverrides"], resources: ["*"] }),
    );
    acknowledge(sendMail.role ?? sendMail, {
      id: "AwsSolutions-IAM5",
      reason:
        "SES checks the identity that verified the sender (the address or any parent domain) and, in the sandbox, " +
        "the recipient's; ses:FromAddress limits the grant. ApplyTrackingConfigurationOverrides takes no resource.",
    });
  }

  grantSuppressionList(fn: LambdaFunction): void {
    const actions = ["ses:GetSuppressedDestination", "ses:DeleteSuppressedDestination"];
    fn.addToRolePolicy(new PolicyStatement({ actions, resources: ["*"] }));
    acknowledge(fn.role ?? fn, {
      id: "AwsSolutions-IAM5",
      reason: "The actions on SES's suppression list take no resource.",
    });
  }

  connectFeedback(feedback: LambdaFunction, configurationSet: string): void {
    new Rule(feedback.node.scope as Construct, "Rule", {
      eventPattern: {
        source: ["aws.ses"],
        detailType: ["Email Bounced", "Email Complaint Received"],
        detail: { mail: { tags: { "ses:configuration-set": [configurationSet] } } },
      },
      targets: [new FunctionTarget(feedback)],
    });
  }

  private createConfigurationSet(): ConfigurationSet {
    const set = new ConfigurationSet(this, "ConfigurationSet", {
      vdmOptions: { engagementMetrics: false },
    });
    set.addEventDestination("Feedback", {
      // SES publishes to no other bus.
      destination: EventDestination.eventBus(
        EventBus.fromEventBusArn(this, "DefaultBus", defaultBusArn(this)),
      ),
      // Never clicks, whose events hold the link.
      events: [EmailSendingEvent.BOUNCE, EmailSendingEvent.COMPLAINT],
    });
    return set;
  }

  private createIdentity(kind: "address" | "domain"): void {
    const { address, domain } = this.sender;
    if (kind === "address") {
      new EmailIdentity(this, "Identity", { identity: Identity.email(address) });
      return;
    }
    if (!domain) throw settingError("from", 'must be known at synth for createSenderIdentity: "domain".');
    const identity = new EmailIdentity(this, "Identity", { identity: Identity.domain(domain) });
    identity.dkimRecords.forEach(({ name, value }, index) => {
      new CfnOutput(this, `DkimRecord${index + 1}`, { value: `${name} CNAME ${value}` });
    });
  }
}
