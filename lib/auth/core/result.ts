/** An answer of "no" that the caller is expected to handle. An outage is never one: it is thrown. */
export interface Refusal<Reason extends string> {
  readonly ok: false;
  readonly reason: Reason;
}

export type Result<Value extends object, Reason extends string> =
  ({ readonly ok: true } & Value) | Refusal<Reason>;

export function refused<const Reason extends string>(reason: Reason): Refusal<Reason> {
  return { ok: false, reason };
}
