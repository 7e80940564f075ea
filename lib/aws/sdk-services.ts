import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { CLIENT_OPTIONS, type ClientSettings, secretText } from "./client-options";
import type { Services } from "./context";
import { sdkDynamo } from "./sdk-dynamo";

export function sdkServices(settings: ClientSettings = {}): Services {
  const secrets = new SecretsManagerClient({ ...CLIENT_OPTIONS, ...settings });
  let publisher: Promise<Services["publish"]> | undefined;
  return {
    async publish(bus, events) {
      // On demand, since most requests publish nothing.
      publisher ??= import("./event-bus").then(({ sdkEventPublisher }) => sdkEventPublisher(settings));
      return (await publisher)(bus, events);
    },
    dynamo: sdkDynamo(settings),
    async readSecret(arn) {
      return secretText(arn, await secrets.send(new GetSecretValueCommand({ SecretId: arn })));
    },
  };
}
