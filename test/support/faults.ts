import { awsError } from "../../lib/local/services/aws-endpoint";
import { abandon } from "./timeouts";

const failure = async () => awsError("InternalServerError", "Down.", 500);

/** Never answers the call, and makes its timeout fire at once. */
export function hang(call) {
  abandon(call);
  return new Promise(() => {});
}

/** `attempt` counts the tries at the call, from 0. */
export const LOST_ONCE = (proceed, attempt) => (attempt === 0 ? proceed().then(failure) : proceed());

/** What can happen to a call. The mildest comes first, before the others have used up the SDK's budget of retries. */
export const FAULTS = {
  "committed, with its reply lost once": LOST_ONCE,
  throttled: async () => awsError("ThrottlingException", "Slow down."),
  failed: failure,

  "committed, with every reply lost": (proceed) => proceed().then(failure),
  async stalled(_proceed, _attempt, call) {
    abandon(call, { getsHeaders: true });
    return { status: 200, headers: { "content-length": "99" }, body: "{" };
  },
  hung: (_proceed, _attempt, call) => hang(call),
};

/** Runs `action` with a fault on the call at `position` and on its retries. With no such call, there is no `hit`. */
export async function withFault(stack, fault, position, counts, action) {
  let [seen, attempts] = [0, 0];
  let target;
  stack.fault = (call, proceed) => {
    if (!counts(call)) return undefined;
    if (seen++ === position) target = call;
    return target && call.caller === target.caller && call.body.equals(target.body)
      ? fault(proceed, attempts++, call)
      : undefined;
  };
  const outcome = await action().finally(() => {
    stack.fault = undefined;
  });
  return { outcome, calls: seen, hit: target && `${target.service} ${target.operation}` };
}

export const isCallOn =
  (name, prefix) =>
  ({ operation, input }) =>
    operation === name && (input.Key ?? input.Item).pk.S.startsWith(prefix);

/** Runs `meanwhile` just before the first call to the table that `isHeld` picks. */
export async function overtake(stack, isHeld, action, meanwhile) {
  let hasRun = false;
  stack.fault = (call, proceed) => {
    if (call.service !== "dynamodb" || !isHeld(call)) return undefined;
    stack.fault = undefined;
    hasRun = true;
    return meanwhile().then(proceed);
  };
  const result = await action();
  expect(hasRun).toBe(true);
  return result;
}
