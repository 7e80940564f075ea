import {
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  type DynamoDBClientConfig,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  UpdateItemCommand,
} from "@aws-sdk/client-dynamodb";
import type { DynamoCall } from "../store/table";
import { CLIENT_OPTIONS } from "./client-options";

const COMMANDS = {
  GetItem: GetItemCommand,
  BatchGetItem: BatchGetItemCommand,
  PutItem: PutItemCommand,
  UpdateItem: UpdateItemCommand,
  DeleteItem: DeleteItemCommand,
  Query: QueryCommand,
  Scan: ScanCommand,
};

export function sdkDynamo(settings: DynamoDBClientConfig): DynamoCall {
  const client = new DynamoDBClient({ ...CLIENT_OPTIONS, ...settings });
  return (operation, input) => {
    const Command = COMMANDS[operation] as new (input: object) => GetItemCommand;
    return client.send(new Command(input));
  };
}
