import { readFileSync } from "node:fs";
import { decodeUnicode } from "../wording/unicode";

export function readJsonObject(file: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(decodeUnicode(readFileSync(file)));
  } catch (error) {
    throw new Error(`Cannot read ${file} as JSON. ${(error as Error).message}`);
  }
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw new Error(`${file} must hold a JSON object.`);
  return value as Record<string, unknown>;
}
