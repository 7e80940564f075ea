import { METRIC_DIMENSION } from "../../contract/events";
import type { Served } from "../../local/gateway/server";
import type { Mail } from "../../local/services/mailbox";
import type { Sms } from "../../local/services/sms";
import { printable } from "../action";

// What `sesame dev` prints while it runs.

/** Fields of our log lines that say nothing to a person. */
const NOISE = [
  "level",
  "message",
  "type",
  "version",
  "time",
  "issuer",
  "id",
  "requestId",
  "messageId",
  METRIC_DIMENSION,
  "_aws",
];

function describeValue(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const { name, message, cause } = value as Partial<Error>;
  if (message === undefined) return JSON.stringify(value);
  return `${name ? `${name}: ` : ""}${message}${cause ? ` (${describeValue(cause)})` : ""}`;
}

/** One of our JSON log lines as words. Any other line stays as it is. */
function readableLine(line: string): string {
  if (!line.startsWith('{"level":')) return line;
  let entry: Record<string, unknown>;
  try {
    entry = JSON.parse(line);
  } catch {
    return line;
  }
  const isMetricValue = (name: string): boolean => entry._aws !== undefined && /^[A-Z]/.test(name);
  const fields = Object.entries(entry)
    .filter(([name]) => !NOISE.includes(name) && !isMetricValue(name))
    .map(([name, value]) => `${name}=${describeValue(value)}`);
  return [entry.level === "ERROR" && "Error:", entry.message, ...fields].filter(Boolean).join(" ");
}

export function printLog(logicalId: string, line: string): void {
  // CDK ends a logical id with a hash.
  console.log(printable(`[${logicalId.replace(/(Function)?[\dA-F]{8}$/, "")}] ${readableLine(line)}`));
}

export function printServed({ method, path, status, milliseconds }: Served): void {
  if (!path.startsWith("/_dev/"))
    console.log(printable(`${status} ${method} ${path} (${Math.round(milliseconds)} ms)`));
}

export function printMail({ to, subject, text }: Mail): void {
  console.log(`\nMail to ${to}: ${subject}`);
  for (const line of text.split("\n").filter((line) => /https?:\/\/|\b\d{8}\b/.test(line)))
    console.log(`  ${line}`);
  console.log();
}

export function printSms({ to, text }: Sms): void {
  console.log(printable(`\nText to ${to}: ${text.replace(/\n+/g, " ")}\n`));
}
