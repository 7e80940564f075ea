import { unknownCursor } from "../auth/core/errors";
import type { Key } from "./keys";

const MAX_KEY_BYTES = 1024;

export function cursorOf({ pk, sk }: Key): string {
  return Buffer.from(`${pk}\0${sk}`).toString("base64url");
}

export function keyOfCursor(cursor: string): Key {
  const text = Buffer.from(String(cursor), "base64url").toString();
  const [pk, sk] = text.split("\0");
  if (pk && sk && Buffer.byteLength(text) <= MAX_KEY_BYTES && cursorOf({ pk, sk }) === cursor)
    return { pk, sk };
  throw unknownCursor();
}
