import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { CLIENT_OPTIONS } from "./client-options";

let client: SSMClient | undefined;

export async function sdkParameter(Name: string): Promise<string> {
  client ??= new SSMClient(CLIENT_OPTIONS);
  const { Parameter } = await client.send(new GetParameterCommand({ Name }));
  return Parameter?.Value ?? "";
}
