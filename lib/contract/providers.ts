import type { LoginConfig } from "./config";
import type { StaffRule } from "./staff-rules";

export const PROVIDER_TYPES = ["oidc", "google", "microsoft", "facebook", "x", "github"] as const;
export type ProviderType = (typeof PROVIDER_TYPES)[number];

/** Those that can be told to ask for the password again. Google says that it cannot, and plain OAuth has no way to. */
export const CAN_LOG_IN_AFRESH: readonly ProviderType[] = ["oidc", "microsoft"];

/** It is part of a path and of an attribute's name. */
export const PROVIDER_ID = /^[a-z][a-z\d]{0,29}$/;

/** The file beside the function's code that holds each provider's `ProviderRules`, by id. */
export const PROVIDER_RULES_FILE = "providers.json";

export interface ProviderRules {
  readonly domains?: readonly string[];
  readonly staff?: readonly StaffRule[];
  /** Whether a member of staff also proves their address by mail, at each login. */
  readonly staffProofByMail?: boolean;
}

export interface ProviderConnection {
  readonly type: ProviderType;
  /** For those that speak OpenID Connect. */
  readonly issuer?: string;
  readonly clientId: string;
  readonly secretId: string;
}

export interface ProviderFunctionConfig extends LoginConfig {
  readonly connections: Readonly<Record<string, ProviderConnection>>;
}
