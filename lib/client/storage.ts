import type { ClientOptions } from "./types";

export interface Saved {
  get(key: string): string | undefined;
  set(key: string, value: string | undefined): void;
}

/** A browser that blocks storage throws at any use of it. What it does not take is then kept for the life of the page. */
export function savedValues(name: string, given: ClientOptions["storage"]): Saved {
  const inMemory = new Map<string, string | undefined>();
  const storage = () => given ?? localStorage;
  return {
    get(key) {
      if (inMemory.has(key)) return inMemory.get(key);
      try {
        return storage().getItem(`${name} ${key}`) || undefined;
      } catch {
        return undefined;
      }
    },
    set(key, value) {
      try {
        if (value) storage().setItem(`${name} ${key}`, value);
        else storage().removeItem(`${name} ${key}`);
        inMemory.delete(key);
      } catch {
        inMemory.set(key, value);
      }
    },
  };
}
