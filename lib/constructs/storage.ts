import { RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, ProjectionType, Table } from "aws-cdk-lib/aws-dynamodb";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import { LINKS_INDEX, PARTITION_KEY, SORT_KEY, TTL_ATTRIBUTE } from "../contract/table";
import { acknowledge } from "./acknowledge";
import { oneOf } from "./settings/checks";
import type { SesameProps } from "./settings/props";

type StorageProps = Pick<SesameProps, "encryptionKey" | "removalPolicy">;

function removalPolicyOf({ removalPolicy = RemovalPolicy.RETAIN }: StorageProps): RemovalPolicy {
  const { RETAIN, DESTROY, RETAIN_ON_UPDATE_OR_DELETE } = RemovalPolicy;
  return oneOf("removalPolicy", removalPolicy, [RETAIN, DESTROY, RETAIN_ON_UPDATE_OR_DELETE]);
}

/** The ids "Table" and "Keys" are a contract: a new logical id would replace the resource with an empty one. */

export function createTable(scope: Construct, props: StorageProps): Table {
  const table = new Table(scope, "Table", {
    partitionKey: { name: PARTITION_KEY, type: AttributeType.STRING },
    sortKey: { name: SORT_KEY, type: AttributeType.STRING },
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: TTL_ATTRIBUTE,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    encryptionKey: props.encryptionKey,
    removalPolicy: removalPolicyOf(props),
  });
  table.addGlobalSecondaryIndex({
    indexName: LINKS_INDEX.name,
    partitionKey: { name: LINKS_INDEX.partitionKey, type: AttributeType.NUMBER },
    sortKey: { name: LINKS_INDEX.sortKey, type: AttributeType.STRING },
    projectionType: ProjectionType.KEYS_ONLY,
  });
  return table;
}

export function createKeys(scope: Construct, props: StorageProps): Secret {
  const keys = new Secret(scope, "Keys", {
    description: "cdk-sesame signing keys",
    // Never edit these: CloudFormation makes a new value when any of them changes, which ends every link.
    generateSecretString: {
      secretStringTemplate: '{"format":1,"current":"key1"}',
      generateStringKey: "key1",
      passwordLength: 64,
      excludePunctuation: true,
    },
    encryptionKey: props.encryptionKey,
    removalPolicy: removalPolicyOf(props),
  });
  acknowledge(keys, {
    id: "AwsSolutions-SMG4",
    reason:
      "Share links stay valid for months, so replacing the key on a schedule would end links that are in use.",
  });
  return keys;
}

export function createCloudFrontSecret(scope: Construct): Secret {
  const secret = new Secret(scope, "CloudFrontSecret", {
    description: "Proves to cdk-sesame that a request came through CloudFront",
    generateSecretString: { passwordLength: 48, excludePunctuation: true },
  });
  acknowledge(secret, {
    id: "AwsSolutions-SMG4",
    reason: "CloudFront gets the value at deployment only, so it would not follow a rotation.",
  });
  return secret;
}
