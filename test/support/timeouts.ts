import path from "node:path";
import { BroadcastChannel } from "node:worker_threads";
import { timeoutsOf } from "../../lib/aws/client-options";

/** For an SDK client in the test's own process, so that a busy machine does not make its calls time out. */
export const PATIENT_CLIENT = { requestHandler: timeoutsOf(60_000) };

/** The same for the functions of a local runtime. */
export const PATIENT_FUNCTIONS = { preload: path.join(__dirname, "function-timers.js"), timeoutFactor: 20 };

function tellFunctions(message) {
  const channel = new BroadcastChannel("abandoned calls");
  channel.postMessage(message);
  channel.close();
}

/** Tells the function that made this AWS call that no whole answer will come, so that it times out at once. */
export const abandon = (call, { getsHeaders = false } = {}) =>
  tellFunctions({ authorization: call.headers.authorization, getsHeaders });

/** The same for any other request, by the port that it came from. */
export const abandonFrom = (port, { getsHeaders }) => tellFunctions({ port, getsHeaders });
