import { hash } from "node:crypto";

/** It has the shape of a UUID, which a token holds in 16 bytes. */
export function slotOf(email: string): string {
  return hash("sha256", `invitation ${email}`).replace(
    /^(.{8})(.{4})(.{4})(.{4})(.{12}).*/,
    "$1-$2-$3-$4-$5",
  );
}
