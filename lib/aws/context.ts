import { SesameError } from "../auth/core/errors";
import type { Context, Log, StatelessFormat } from "../auth/core/ports";
import { INVITATION_LIFETIME_MS } from "../auth/core/records";
import { nativeStatelessFormat } from "../auth/links/stateless-tokens";
import { CONFIG_VARIABLE, type CoreConfig, type TokenFormatName } from "../contract/config";
import type { SesameEvent } from "../contract/events";
import { dynamoStore } from "../store/store";
import { type DynamoCall, Table } from "../store/table";
import { KeyRing } from "../tokens/key-ring";
import { V3 } from "../tokens/v3";
import { cached } from "./cached";
import { emit } from "./emit";
import { keyCache, SECRET_CACHE_SECONDS } from "./key-cache";
import { fallbackKeysIn, keysOf, oldestKeyTimeOf, parseKeySecret } from "./key-secret";
import { jsonLog } from "./log";

export interface Services {
  readonly dynamo: DynamoCall;
  readSecret(arn: string): Promise<string>;
  /** Returns the events that the bus did not take. */
  publish(bus: string, events: SesameEvent[]): Promise<SesameEvent[]>;
  /** Only the functions that may call a hook have this. */
  readonly invoke?: Context["invoke"];
  readonly log?: Log;
}

export function configFromEnvironment<Config extends CoreConfig>(): Config {
  const text = process.env[CONFIG_VARIABLE];
  if (!text) {
    throw new SesameError(
      "not_configured",
      `${CONFIG_VARIABLE} is not set. Pass this function to one of the Sesame construct's grant methods.`,
    );
  }
  return JSON.parse(text);
}

export function createContext<Config extends CoreConfig>(
  config: Config,
  services: Services,
  now: () => number = () => Date.now(),
): Context<Config> {
  let oldestKeyTime = 0;
  async function loadKeys(): Promise<V3> {
    const { fallbackKeyArns, keyLabel, signatureSize } = config.tokens;
    const [own = "", ...fallbacks] = await Promise.all(
      [config.keysSecretArn, ...fallbackKeyArns].map(services.readSecret),
    );
    const secret = parseKeySecret(own);
    const [current, ...others] = keysOf(secret);
    oldestKeyTime = fallbacks.length > 0 ? 0 : oldestKeyTimeOf(secret);
    const foreign = fallbacks.flatMap(fallbackKeysIn);
    return new V3(new KeyRing(current, [...others, ...foreign], keyLabel), signatureSize);
  }

  async function loadDjango(): Promise<Partial<Record<TokenFormatName, StatelessFormat>>> {
    if (!config.django) return {};
    // On demand, so that a stack without Django never loads this code.
    const { djangoStatelessFormats } = await import("../auth/links/django-formats");
    return djangoStatelessFormats(
      config.django,
      config.tokens,
      await services.readSecret(config.django.secretArn),
    );
  }

  const v3 = keyCache(loadKeys, now);
  const django = cached(loadDjango, SECRET_CACHE_SECONDS, now);
  const log = services.log ?? jsonLog(config.tableName, now);
  const secrets = new Map<string, () => Promise<string>>();
  const longestLinkMs = Math.max(config.linkMaxAge * 1000, INVITATION_LIFETIME_MS);
  return {
    config,
    store: dynamoStore(new Table(config.tableName, services.dynamo), () => now() + longestLinkMs),
    log,
    invoke: services.invoke ?? (() => Promise.reject(new Error("This function calls no hook."))),
    emit: (...happenings) => emit({ config, log, now }, services, happenings),
    v3,
    oldestKeyTime: () => v3().then(() => oldestKeyTime),
    async statelessFormats(token) {
      const [native, foreign] = await Promise.all([v3(token), django()]);
      const formats = { v3: nativeStatelessFormat(native, config), ...foreign };
      return config.tokens.formats.flatMap((name) => formats[name] ?? []);
    },
    secret(arn) {
      const read = secrets.get(arn) ?? cached(() => services.readSecret(arn), SECRET_CACHE_SECONDS, now);
      secrets.set(arn, read);
      return read();
    },
    now,
  };
}
