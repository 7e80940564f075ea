import type { ClientSettings } from "./client-options";

/** Lambda puts these in the environment. Stating them spares the SDK loading the code that would look elsewhere. */
export function lambdaSettings(): ClientSettings {
  const { AWS_REGION, AWS_ACCESS_KEY_ID = "", AWS_SECRET_ACCESS_KEY = "", AWS_SESSION_TOKEN } = process.env;
  const credentials = {
    accessKeyId: AWS_ACCESS_KEY_ID,
    secretAccessKey: AWS_SECRET_ACCESS_KEY,
    sessionToken: AWS_SESSION_TOKEN,
  };
  return { region: AWS_REGION, credentials };
}
