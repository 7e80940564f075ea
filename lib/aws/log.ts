import type { Log } from "../auth/core/ports";
import { METRIC_DIMENSION, METRIC_NAMESPACE } from "../contract/events";

function describe(error: unknown): object {
  if (typeof error !== "object" || error === null) return { message: String(error) };
  // Only these fields: an SDK error also carries the request, and with it whatever was being sent.
  const { name, message, cause } = error as Error;
  return { name, message, cause: cause === undefined ? undefined : describe(cause) };
}

/** One JSON object a line, for CloudWatch Logs Insights. Straight to stdout, as `console` adds a prefix. */
function write(entry: object): void {
  process.stdout.write(`${JSON.stringify(entry)}\n`);
}

/** A count is a line in CloudWatch's embedded metric format, which needs no call and no grant. */
export function jsonLog(login: string, now: () => number): Log {
  return {
    info: (message, fields) => write({ level: "INFO", message, ...fields }),
    error: (message, cause, fields) => write({ level: "ERROR", message, ...fields, error: describe(cause) }),
    count(Name, fields) {
      const metrics = {
        Namespace: METRIC_NAMESPACE,
        Dimensions: [[METRIC_DIMENSION]],
        Metrics: [{ Name, Unit: "Count" }],
      };
      const _aws = { Timestamp: now(), CloudWatchMetrics: [metrics] };
      write({ level: "INFO", message: Name, ...fields, [METRIC_DIMENSION]: login, [Name]: 1, _aws });
    },
  };
}
