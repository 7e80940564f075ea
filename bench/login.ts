import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { awsAnswer } from "../lib/local/services/aws-endpoint";
import type { Job } from "./child";
import { functionOf, inFreshProcess, sdkBaseline } from "./functions";
import { median, timed } from "./statistics";
import { addressOf, type Jar, type System } from "./system";

const COLD_ROUNDS = 31;
/** Far longer than the work between two calls, so that calls which overlap are plain to see. */
const DELAY_MS = 100;

function webEvent(routeKey: string, { cookies = [] as string[], query = "", json = {} }): object {
  const [method, rawPath] = routeKey.split(" ");
  return {
    version: "2.0",
    routeKey,
    rawPath,
    rawQueryString: query,
    cookies,
    ...(method === "POST"
      ? { headers: { "content-type": "application/json" }, body: JSON.stringify(json) }
      : { headers: {} }),
    requestContext: { http: { method, sourceIp: "127.0.0.1" } },
  };
}

/** One login by an existing user. Each function does its part in a fresh process. */
async function coldLogin(system: System): Promise<Record<string, number>> {
  const times: Record<string, number> = {};
  async function cold(kind: string, ...calls: Omit<Job, "bundle">[]): Promise<unknown> {
    const { bundle, env } = functionOf(system, kind);
    const start = performance.now();
    const { answers } = await inFreshProcess(
      env,
      calls.map((call) => ({ bundle, ...call })),
    );
    times[kind] = performance.now() - start;
    return answers[0];
  }

  let body = "";
  // Kept from the queue, where the runtime's warm send-mail would get it.
  system.proxy = async (call, proceed) => {
    if (call.operation !== "SendMessage") return proceed();
    body = String(call.input.MessageBody);
    return awsAnswer({ MD5OfMessageBody: hash("md5", body) });
  };
  const asking = webEvent("POST /login", { json: { email: addressOf(system.nextUser()) } });
  const asked = (await cold("request-link", { event: asking, expected: '"statusCode":202' })) as {
    cookies: string[];
  };
  system.proxy = undefined;
  await cold("send-mail", {
    event: { Records: [{ messageId: "1", body }] },
    expected: '"batchItemFailures":[]',
  });

  const cookies = asked.cookies.map((line) => line.split(";")[0] ?? "");
  const sesame = /sesame=([\w-]+)/.exec(system.runtime.mails.at(-1)?.text ?? "")?.[1];
  await cold(
    "verify-link",
    {
      event: webEvent("GET /login/auth", { cookies, query: `sesame=${sesame}` }),
      expected: '"statusCode":200',
    },
    { event: webEvent("POST /login/auth", { cookies, json: { sesame } }), expected: "sesame_session=" },
  );
  return times;
}

export async function measureColdLogin(system: System) {
  const { env } = functionOf(system, "request-link");
  const rounds: Record<string, number>[] = [];
  while (rounds.length < COLD_ROUNDS) {
    rounds.push({
      empty: await timed(() => inFreshProcess(env, [])),
      sdk: await timed(() => inFreshProcess(env, [sdkBaseline(system)])),
      ...(await coldLogin(system)),
    });
  }
  const medianOf = (name: string): number => median(rounds.map((round) => round[name] ?? Number.NaN));
  const ownTime = (name: string): number => medianOf(name) - medianOf("empty");
  const parts = {
    requestLinkColdMs: ownTime("request-link"),
    sendMailColdMs: ownTime("send-mail"),
    verifyLinkColdMs: ownTime("verify-link"),
  };
  const sum = Object.values(parts).reduce((total, part) => total + part);
  return { coldLoginVsSdk: sum / ownTime("sdk"), ...parts, coldLoginSdkMs: ownTime("sdk") };
}

interface Span {
  readonly caller: string;
  readonly service: string;
  readonly start: number;
  readonly end: number;
}

/** The most calls of which each began after the one before had ended. `spans` are in the order in which they ended. */
function longestChain(spans: readonly Span[]): number {
  let [length, end] = [0, 0];
  for (const span of spans) {
    if (span.start < end) continue;
    length++;
    end = span.end;
  }
  return length;
}

/** A warm login by an existing user: each function's longest chain, summed. send-mail's ends when SES has the mail. */
export async function measureCallsInARow(system: System) {
  await system.logIn();
  await sleep(DELAY_MS);
  const spans: Span[] = [];
  system.proxy = async ({ caller, service }, proceed) => {
    const start = performance.now();
    await sleep(DELAY_MS);
    const answer = await proceed();
    // The keys are read once a minute, not for each login.
    if (service !== "secretsmanager") spans.push({ caller, service, start, end: performance.now() });
    return answer;
  };
  const jar: Jar = new Map();
  const sesame = await system.ask(jar, addressOf(system.nextUser()));
  await system.request(jar, `/login/auth?sesame=${sesame}`, 200);
  await system.request(jar, "/login/auth", 200, { sesame });
  system.proxy = undefined;

  const callsOf = (kind: string): Span[] =>
    spans.filter(({ caller }) => caller === functionOf(system, kind).name);
  const mailHandedOver = spans.find(({ service }) => service === "ses")?.start ?? Number.POSITIVE_INFINITY;
  const chains = {
    requestLinkCallsInARow: longestChain(callsOf("request-link")),
    sendMailCallsInARow: longestChain(callsOf("send-mail").filter(({ end }) => end <= mailHandedOver)),
    verifyLinkCallsInARow: longestChain(callsOf("verify-link")),
  };
  return { loginCallsInARow: Object.values(chains).reduce((total, chain) => total + chain), ...chains };
}
