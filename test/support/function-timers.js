// Loaded into each function's thread before its code. A busy machine must not make a call time out, so the function's
// timeouts are stretched. When a test leaves a call unanswered, time skips ahead to them instead.

const { subscribe } = require("node:diagnostics_channel");
const { Socket } = require("node:net");
const { BroadcastChannel, parentPort, workerData } = require("node:worker_threads");

const STRETCH = 20;
/** Anything shorter is a step in the work, and runs as it is. */
const SHORTEST_TIMEOUT_MS = 500;

const real = { setTimeout, clearTimeout, now: performance.now.bind(performance) };
let skipped = 0;
/** By timer or socket: when it is due, on the scale of `skipped`, and how to fire it. */
const timeouts = new Map();

/** `new Promise((resolve) => setTimeout(resolve, ms))`, which is how the SDK waits between attempts. */
const isPause = (callback) => callback.name === "" && String(callback).includes("[native code]");

globalThis.setTimeout = (callback, milliseconds, ...args) => {
  if (isPause(callback)) {
    skipped += milliseconds || 0;
    return real.setTimeout(callback, milliseconds / STRETCH, ...args);
  }
  if (!(milliseconds >= SHORTEST_TIMEOUT_MS)) return real.setTimeout(callback, milliseconds, ...args);
  function fire() {
    clearTimeout(timer);
    callback(...args);
  }
  const timer = real.setTimeout(fire, milliseconds * STRETCH);
  timeouts.set(timer, { due: skipped + milliseconds, fire });
  return timer;
};

globalThis.clearTimeout = (timer) => {
  timeouts.delete(timer);
  real.clearTimeout(timer);
};

const setSocketTimeout = Socket.prototype.setTimeout;
Socket.prototype.setTimeout = function (milliseconds, callback) {
  if (milliseconds) timeouts.set(this, { due: skipped + milliseconds, fire: () => this.emit("timeout") });
  else timeouts.delete(this);
  return setSocketTimeout.call(this, milliseconds * STRETCH, callback);
};

AbortSignal.timeout = (milliseconds) => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(new DOMException("Timed out.", "TimeoutError")), milliseconds).unref();
  return controller.signal;
};

performance.now = () => real.now() + skipped;

function fireNextTimeout() {
  const [next] = [...timeouts].sort(([, a], [, b]) => a.due - b.due);
  if (!next) return;
  const [owner, { due, fire }] = next;
  timeouts.delete(owner);
  skipped = Math.max(skipped, due);
  fire();
}

/** The requests under way, by `node:http` or by `fetch`. */
const requests = new Map();
subscribe("http.client.request.start", ({ request }) => {
  requests.set(request, { authorization: request.getHeader("authorization") });
  request.once("close", () => requests.delete(request));
});
subscribe("undici:client:sendHeaders", ({ request, socket }) =>
  requests.set(request, { port: socket.localPort }),
);
for (const name of ["undici:request:trailers", "undici:request:error"])
  subscribe(name, ({ request }) => requests.delete(request));
for (const name of ["http.client.response.finish", "undici:request:headers"])
  subscribe(name, ({ request }) => Object.assign(requests.get(request) ?? {}, { hasHeaders: true }));

const isStuck = ([request, { isAbandoned, getsHeaders, hasHeaders }]) =>
  isAbandoned && !request.destroyed && (hasHeaders || !getsHeaders);

/** Time skips only while nothing else is under way, so that no other call times out along with these. */
function skipWhileStuck() {
  if (![...requests.values()].some(({ isAbandoned }) => isAbandoned)) return;
  if ([...requests].every(isStuck)) fireNextTimeout();
  real.setTimeout(skipWhileStuck, 1);
}

const channel = new BroadcastChannel("abandoned calls");
channel.onmessage = ({ data: { authorization, port, getsHeaders } }) => {
  for (const state of requests.values())
    if (state.authorization === authorization && state.port === port)
      Object.assign(state, { isAbandoned: true, getsHeaders });
  skipWhileStuck();
};
channel.unref();

// Skipped time counts against the function's own timeout, as it would on Lambda.
const skippedAtStart = new Map();
parentPort.on("message", ({ id }) => skippedAtStart.set(id, skipped));
const postReply = parentPort.postMessage.bind(parentPort);
parentPort.postMessage = (reply) => {
  const isLate = skipped - skippedAtStart.get(reply.id) > workerData.timeout;
  skippedAtStart.delete(reply.id);
  postReply(isLate ? { id: reply.id, error: `Timed out after ${workerData.timeout / 1000} s.` } : reply);
};
