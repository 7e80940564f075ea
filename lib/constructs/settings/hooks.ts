import { Duration } from "aws-cdk-lib";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { LoginConfig } from "../../contract/config";
import { knownKeys, seconds, settingError } from "./checks";

/** The requests and responses are typed in `cdk-sesame/runtime`. */
export interface HooksProps {
  /**
   * Your user directory. It is asked about each unknown address, and before each login.
   * @default none
   */
  readonly directory?: IFunction;
  /**
   * Sends the mail in SES's place.
   * @default none
   */
  readonly sender?: IFunction;
  /**
   * Sends the text messages in the place of AWS End User Messaging.
   * @default none
   */
  readonly smsSender?: IFunction;
  /**
   * How long to wait for any of them, up to 5 seconds.
   * @default Duration.seconds(5)
   */
  readonly timeout?: Duration;
}

const LONGEST = Duration.seconds(5);

export function hooksConfig(given: HooksProps | undefined): LoginConfig["hooks"] {
  const props = knownKeys("hooks", given, { directory: 0, sender: 0, smsSender: 0, timeout: 0 });
  const [directoryArn, senderArn, smsSenderArn] = (["directory", "sender", "smsSender"] as const).map(
    (name) => {
      if (props[name] && !props[name].functionArn)
        throw settingError(`hooks.${name}`, "must be a Lambda function.");
      return props[name]?.functionArn;
    },
  );
  return (
    given && {
      directoryArn,
      senderArn,
      smsSenderArn,
      timeout: seconds("hooks.timeout", props.timeout ?? LONGEST, 1, LONGEST),
    }
  );
}
