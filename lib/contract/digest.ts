import { hash } from "node:crypto";
/** Stands for a value where only sameness matters, and room is short. It hides nothing. */
export function shortDigest(value: string): string {
  return hash("sha256", value, "base64url").slice(0, 12);
}
