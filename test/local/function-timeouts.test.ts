import { mock } from "node:test";
import { BroadcastChannel } from "node:worker_threads";
import { Functions } from "../../lib/local/functions";

/** Code that goes on only when the test says so, and that says when it is waiting. */
const GATE = `
  const channel = new BroadcastChannel("gate");
  const blockingGate = () => {
    channel.postMessage("waiting");
    while (!require("node:worker_threads").receiveMessageOnPort(channel));
  };`;

let functions;
let gate;
const isWaiting = () =>
  new Promise((resolve) => {
    gate.onmessage = resolve;
  });

function invoke(code, Timeout) {
  const properties = {
    Code: { ZipFile: GATE + code },
    Handler: "index.handler",
    Runtime: "nodejs24.x",
    Timeout,
  };
  const deployment = { assembly: { assets: new Map() }, all: () => [{ name: "Fn", properties }] };
  functions = new Functions(deployment, {
    awsUrl: "http://127.0.0.1:9",
    clockOffset: new Float64Array(1),
    onLog() {},
  });
  return functions.invoke("Fn", {}).catch(({ message }) => message);
}

beforeEach(() => {
  gate = new BroadcastChannel("gate");
  // Jest's fake timers do not reach lib/, which runs outside its sandbox.
  mock.timers.enable({ apis: ["setTimeout"] });
});
afterEach(async () => {
  mock.timers.reset();
  gate.close();
  await functions.stop();
});

const SLOW_TO_LOAD = "blockingGate(); exports.handler = async () => 'done';";

test.each([
  [3, 9999],
  [25, 24_999],
])("with a timeout of %i s, the code may take %i ms to load", async (seconds, milliseconds) => {
  const result = invoke(SLOW_TO_LOAD, seconds);
  await isWaiting();
  mock.timers.tick(milliseconds);
  gate.postMessage("go on");
  expect(await result).toBe("done");
});

test("loading has a limit of its own", async () => {
  const result = invoke(SLOW_TO_LOAD);
  await isWaiting();
  mock.timers.tick(10_000);
  expect(await result).toBe("Loading the code took more than 10 s.");
});

test("a handler that is stuck times out, and the next invocation is answered", async () => {
  await invoke("exports.handler = async ({ isStuck }) => (isStuck ? blockingGate() : 'done');");
  const result = functions.invoke("Fn", { isStuck: true }).catch(({ message }) => message);
  await isWaiting();
  mock.timers.tick(3000);
  expect(await result).toBe("Timed out after 3 s.");
  expect(await functions.invoke("Fn", {})).toBe("done");
});

test.each(["'online'", "null"])("code may post %s to its parent thread", async (message) => {
  const posting = `require("node:worker_threads").parentPort.postMessage(${message});`;
  expect(await invoke(`${posting} exports.handler = async () => 'done';`)).toBe("done");
});

test.each([
  ["throws", "throw new Error('No config.');", "No config."],
  ["exits", "process.exit(1);", "The function exited."],
])("code that %s while it loads fails at once", async (_, code, message) => {
  expect(await invoke(code)).toBe(message);
});
