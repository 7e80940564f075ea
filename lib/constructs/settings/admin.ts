import { Duration } from "aws-cdk-lib";
import type { AdminSettings } from "../../contract/config";
import type { SessionMethod } from "../../contract/events";
import { PATHS } from "../../contract/routes";
import { knownKeys, line, seconds, settingError } from "./checks";
import { methodsOf } from "./passkeys";

export interface AdminProps {
  /** The group whose members may use the page. */
  readonly group: string;
  /**
   * Where the page is, below `basePath`.
   * @default "/admin"
   */
  readonly path?: string;
  /**
   * How long after logging in someone may use the page.
   * @default Duration.minutes(30)
   */
  readonly maxAge?: Duration;
  /**
   * The user must have logged in by one of these methods, such as `["passkey"]`.
   * @default any
   */
  readonly methods?: readonly SessionMethod[];
}

export function adminSettingsOf(given: AdminProps): AdminSettings {
  const {
    group,
    methods,
    path = "/admin",
    maxAge = Duration.minutes(30),
  } = knownKeys("admin", given, { group: 0, path: 0, maxAge: 0, methods: 0 });
  if (group === undefined)
    throw settingError(
      "admin.group",
      'is required. Give the group that may use the page, such as "support".',
    );
  const isOurs = Object.values(PATHS).some((taken) => taken.split("/")[1] === String(path).split("/")[1]);
  if (!/^(\/[\w-]+)+$/.test(path) || isOurs)
    throw settingError(
      "admin.path",
      `is ${JSON.stringify(path)}. Give a path that no built-in route starts with, such as "/admin".`,
    );
  return {
    group: line("admin.group", group, 150),
    path,
    maxAge: seconds("admin.maxAge", maxAge, 1, Duration.days(1)),
    methods: methodsOf("admin.methods", methods),
  };
}
