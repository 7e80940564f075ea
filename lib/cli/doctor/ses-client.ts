import { SESv2Client } from "@aws-sdk/client-sesv2";
import { errorName } from "../../auth/core/errors";
import type { Operator } from "../connect";

const MAX_PAUSES = 5;
const PAUSE_MS = 1100;

export const isThrottled = (error: unknown): boolean =>
  /TooManyRequests|Throttl/.test(errorName(error) ?? "");

/** Apart from sending, SES allows one call a second, and the SDK's own retries can all fall into that second. */
export function patientSes({ clientSettings, shell }: Operator): SESv2Client {
  const ses = new SESv2Client(clientSettings);
  ses.middlewareStack.add(
    (next) => async (call) => {
      for (let pauses = 0; ; pauses++) {
        try {
          return await next(call);
        } catch (error) {
          if (!isThrottled(error) || pauses === MAX_PAUSES) throw error;
          await shell.pause(PAUSE_MS);
        }
      }
    },
    { step: "initialize" },
  );
  return ses;
}
