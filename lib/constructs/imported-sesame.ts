import { type ITable, Table } from "aws-cdk-lib/aws-dynamodb";
import { type ISecret, Secret } from "aws-cdk-lib/aws-secretsmanager";
import { type IQueue, Queue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { accessRulesName } from "../contract/access-rules";
import type { CoreConfig } from "../contract/config";
import { SesameBase } from "./sesame-base";
import { settingError } from "./settings/checks";
import { coreConfig } from "./settings/config";
import { checkEncryptionKey } from "./settings/encryption-key";
import type { SesameAttributes, SharedProps } from "./settings/props";
import { publicUrlOf } from "./settings/public-url";
import { ATTRIBUTE_PROPS, warnOfUnknownProps } from "./settings/unknown-props";

export class ImportedSesame extends SesameBase {
  readonly table: ITable;
  readonly keys: ISecret;
  /** @internal */
  readonly config: CoreConfig;
  /** @internal */
  readonly shared: SharedProps;
  /** @internal */
  protected readonly mailQueue?: IQueue;
  /** @internal */
  protected readonly unclearSiteScopes = undefined;

  constructor(scope: Construct, id: string, attributes: SesameAttributes) {
    super(scope, id);
    const missing = (["tableArn", "keysArn", "publicUrl"] as const).find((name) => !attributes?.[name]);
    if (missing)
      throw settingError(
        missing,
        "is required. Take it from the outputs of the stack that has the Sesame construct.",
      );
    warnOfUnknownProps(this, attributes, ATTRIBUTE_PROPS);
    this.shared = attributes;
    const { tableArn, keysArn, queueArn, encryptionKey } = attributes;
    checkEncryptionKey(encryptionKey);
    this.table = Table.fromTableAttributes(this, "Table", { tableArn, encryptionKey });
    this.keys = Secret.fromSecretAttributes(this, "Keys", { secretCompleteArn: keysArn, encryptionKey });
    if (queueArn)
      this.mailQueue = Queue.fromQueueAttributes(this, "Queue", { queueArn, keyArn: encryptionKey?.keyArn });
    this.config = {
      ...coreConfig(attributes, this.table, this.keys, publicUrlOf("publicUrl", attributes.publicUrl)),
      accessRulesParameter: accessRulesName(this.table.tableName),
    };
  }
}
