import { Fn, RemovalPolicy, Stack, Validations } from "aws-cdk-lib";
import { Match, Template } from "aws-cdk-lib/assertions";
import { Key } from "aws-cdk-lib/aws-kms";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Topic } from "aws-cdk-lib/aws-sns";
import { AwsSolutionsChecks } from "cdk-nag";
import { Sesame } from "cdk-sesame";
import { jsonLog } from "../../lib/aws/log";
import { newApp, PROPS } from "../support/user-app";

function synth(props = () => ({})) {
  const app = newApp();
  const stack = new Stack(app, "App");
  const sesame = new Sesame(stack, "Auth", { ...PROPS, ...props(stack) });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  return { sesame, template: Template.fromStack(stack) };
}
const propertiesOf = (template, type) =>
  Object.values(template.findResources(type)).map(({ Properties }) => Properties);

test("there is a dashboard, and alarms that tell a topic", () => {
  const { template } = synth((stack) => ({
    monitoring: { alarmTopic: new Topic(stack, "Topic", { enforceSSL: true }), failedLogins: 7 },
  }));
  template.resourceCountIs("AWS::CloudWatch::Dashboard", 1);
  template.allResourcesProperties("AWS::CloudWatch::Alarm", {
    AlarmActions: [{ Ref: Match.stringLikeRegexp("Topic") }],
    TreatMissingData: "notBreaching",
  });
  expect(
    propertiesOf(template, "AWS::CloudWatch::Alarm").map(({ MetricName, Threshold }) => [
      MetricName,
      Threshold,
    ]),
  ).toEqual([
    ["ApproximateNumberOfMessagesVisible", 1],
    ["ApproximateAgeOfOldestMessage", 120],
    ["5xx", 5],
    ["Bounces", 10],
    ["LoginsFailed", 7],
    ["MailsRejected", 1],
  ]);
});

test("both can be left out", () => {
  const { template } = synth(() => ({ monitoring: { dashboard: false, alarms: false } }));
  expect(JSON.stringify(template.toJSON())).not.toContain("AWS::CloudWatch::");
});

test("a metric method names what the functions write", () => {
  const { namespace, metricName, dimensions } = synth().sesame.metricLoginsFailed();
  const write = jest.spyOn(process.stdout, "write").mockReturnValue(true);
  jsonLog(dimensions.Login, () => 5).count("LoginsFailed");
  const line = JSON.parse(write.mock.calls[0][0]);
  write.mockRestore();
  const metrics = {
    Namespace: namespace,
    Dimensions: [Object.keys(dimensions)],
    Metrics: [{ Name: metricName, Unit: "Count" }],
  };
  expect(line).toMatchObject({
    ...dimensions,
    [metricName]: 1,
    _aws: { Timestamp: 5, CloudWatchMetrics: [metrics] },
  });
});

test("a customer's key, tracing, retention and a removal policy reach every resource", () => {
  const { template } = synth((stack) => ({
    encryptionKey: new Key(stack, "Own", { enableKeyRotation: true }),
    tracing: true,
    logRetention: 7,
    removalPolicy: RemovalPolicy.DESTROY,
    jwt: {},
  }));
  const key = { "Fn::GetAtt": [Match.stringLikeRegexp("Own"), "Arn"] };
  template.allResources("AWS::DynamoDB::Table", {
    DeletionPolicy: "Delete",
    Properties: { SSESpecification: { KMSMasterKeyId: key } },
  });
  template.allResources("AWS::SecretsManager::Secret", {
    DeletionPolicy: "Delete",
    Properties: { KmsKeyId: key },
  });
  template.allResourcesProperties("AWS::SQS::Queue", { KmsMasterKeyId: key });
  template.allResourcesProperties("AWS::Logs::LogGroup", { KmsKeyId: key, RetentionInDays: 7 });
  template.allResourcesProperties("AWS::Lambda::Function", { TracingConfig: { Mode: "Active" } });
  expect(JSON.stringify(propertiesOf(template, "AWS::KMS::Key"))).toContain(
    "kms:EncryptionContext:aws:logs:arn",
  );

  const policies = propertiesOf(template, "AWS::IAM::Policy").map((policy) => JSON.stringify(policy));
  expect(policies.filter((policy) => !policy.includes("kms:Decrypt"))).toEqual([]);
  const senders = policies.filter((policy) => policy.includes("sqs:SendMessage"));
  expect(senders.map((policy) => policy.includes("kms:GenerateDataKey"))).toEqual([true, true, true]);
});

test("lists that would not fit an environment once their ARNs are filled in fail synth", () => {
  const withKeys = (count) => () =>
    synth((stack) => ({
      tokens: {
        fallbackKeys: Array.from({ length: count }, (_, index) =>
          Secret.fromSecretCompleteArn(stack, `Key${index}`, Fn.importValue(`key${index}`)),
        ),
      },
    }));
  expect(withKeys(10)).not.toThrow();
  expect(withKeys(30)).toThrow(/too long for a Lambda environment/);
});
