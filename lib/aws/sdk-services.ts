import {
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  UpdateItemCommand,
} from "@aws-sdk/client-dynamodb";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { DynamoReply } from "../store/table";
import { CLIENT_OPTIONS, type ClientSettings, secretText } from "./client-options";
import type { Services } from "./context";

const COMMANDS = {
  GetItem: GetItemCommand,
  BatchGetItem: BatchGetItemCommand,
  PutItem: PutItemCommand,
  UpdateItem: UpdateItemCommand,
  DeleteItem: DeleteItemCommand,
  Query: QueryCommand,
  Scan: ScanCommand,
};

export function sdkServices(settings: ClientSettings = {}): Services {
  const dynamo = new DynamoDBClient({ ...CLIENT_OPTIONS, ...settings });
  const secrets = new SecretsManagerClient({ ...CLIENT_OPTIONS, ...settings });
  let publisher: Promise<Services["publish"]> | undefined;
  return {
    async publish(bus, events) {
      // On demand, since most requests publish nothing.
      publisher ??= import("./event-bus").then(({ eventPublisher }) => eventPublisher(settings));
      return (await publisher)(bus, events);
    },
    dynamo(operation, input): Promise<DynamoReply> {
      const Command = COMMANDS[operation] as new (input: object) => GetItemCommand;
      return dynamo.send(new Command(input));
    },
    async readSecret(arn) {
      return secretText(arn, await secrets.send(new GetSecretValueCommand({ SecretId: arn })));
    },
  };
}
