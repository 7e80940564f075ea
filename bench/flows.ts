import { setTimeout as sleep } from "node:timers/promises";
import type { AwsCall } from "../lib/local/services/aws-endpoint";
import { fromAttributes } from "../lib/store/attributes";
import { keyOf } from "../lib/store/keys";
import { functionOf, shareEvent } from "./functions";
import { interleaved, median, timed } from "./statistics";
import { ADMIN, addressOf, idOf, type Jar, type System } from "./system";

const LOAD_SECONDS = 60;
const LOAD_CLIENTS = 8;
/** Long enough for send-mail to finish what it does after the mail has left. */
const SETTLE_MS = 300;

async function callsOf(system: System, action: () => Promise<unknown>): Promise<AwsCall[]> {
  await sleep(SETTLE_MS);
  const calls: AwsCall[] = [];
  system.calls = calls;
  await action();
  await sleep(SETTLE_MS);
  system.calls = undefined;
  return calls;
}

async function decide(system: System, authorizer: string, event: object, allowed = true): Promise<void> {
  const { context } = (await system.runtime.functions.invoke(authorizer, event)) as {
    context?: { sesame: string };
  };
  if (context?.sesame.includes('"link"') !== allowed) throw new Error("The authorizer decided wrongly.");
}

/** Counted where the calls reach the stand-ins. */
export async function countCalls(system: System) {
  const url = await system.share(await system.logIn());
  const { name } = functionOf(system, "authorizer");
  const roundTrips = (calls: AwsCall[]): number =>
    calls.filter(({ service }) => service === "dynamodb").length;
  const decision = await callsOf(system, () => decide(system, name, shareEvent(url)));
  const forged = await callsOf(system, () =>
    decide(
      system,
      name,
      shareEvent(url.replace(/.(.{5})$/, (tail, rest) => (tail.startsWith("A") ? "B" : "A") + rest)),
      false,
    ),
  );

  const [jar, user]: [Jar, number] = [new Map(), system.nextUser()];
  let sesame = "";
  const asking = await callsOf(system, async () => {
    sesame = await system.ask(jar, addressOf(user));
  });
  const landing = await callsOf(system, () => system.request(jar, `/login/auth?sesame=${sesame}`, 200));
  const redeeming = await callsOf(system, () => system.request(jar, "/login/auth", 200, { sesame }));
  const login = [...asking, ...landing, ...redeeming];
  const count = (pattern: RegExp): number => login.filter(({ operation }) => pattern.test(operation)).length;
  const keysIn = ({ input }: AwsCall): number =>
    Object.values((input.RequestItems ?? {}) as Record<string, { Keys: object[] }>)[0]?.Keys.length ?? 0;

  const { pk, sk } = keyOf.user(idOf(user));
  const input = { TableName: system.tableName, Key: { pk: { S: pk }, sk: { S: sk } } };
  const { Item } = await system.runtime.aws.call<{ Item: Parameters<typeof fromAttributes>[0] }>(
    "dynamodb",
    "GetItem",
    input,
  );
  return {
    authorizerCalls: roundTrips(decision),
    forgedCalls: roundTrips(forged),
    redeemCalls: roundTrips(redeeming),
    decisionItemsRead: decision.reduce((sum, call) => sum + keysIn(call), 0),
    loginItemsRead: count(/^GetItem/) + login.reduce((sum, call) => sum + keysIn(call), 0),
    loginWrites: count(/^(Put|Update|Delete)Item/),
    loginEvents: count(/^PutEvents/),
    userItemJsonBytes: JSON.stringify(fromAttributes(Item)).length,
  };
}

export async function measureScale(small: System, large: System) {
  async function decisions(system: System): Promise<() => Promise<number>> {
    const { name } = functionOf(system, "authorizer");
    const events: object[] = [];
    while (events.length < 50) events.push(shareEvent(await system.share(await system.logIn())));
    let turn = 0;
    return () => timed(() => decide(system, name, events[turn++ % events.length] ?? {}));
  }
  const decision = await interleaved(1000, { small: await decisions(small), large: await decisions(large) });
  const login = await interleaved(150, {
    small: () => timed(() => small.logIn()),
    large: () => timed(() => large.logIn()),
  });
  const [loginSlowdown, decisionSlowdown] = [login.large / login.small, decision.large / decision.small];
  return { tenfoldDataSlowdown: Math.max(loginSlowdown, decisionSlowdown), loginSlowdown, decisionSlowdown };
}

/** The admin page's list, one page after another. */
export async function measureUserPages(small: System, large: System) {
  async function pages(system: System): Promise<() => Promise<number>> {
    const jar = await system.logIn(ADMIN);
    let path = "/admin";
    return () =>
      timed(async () => {
        const html = await system.requestText(jar, path, 200);
        path = /href="([^"]*)">Next page/.exec(html)?.[1] ?? "/admin";
      });
  }
  const page = await interleaved(150, { small: await pages(small), large: await pages(large) });
  return { userPageSlowdown: page.large / page.small, userPageMs: page.large };
}

/** A search that nobody matches, followed until it has read every user. */
export async function measureUserSearch(system: System) {
  const jar = await system.logIn(ADMIN);
  const times: number[] = [];
  let path: string | undefined = "/admin/user?find=nobody+at+all";
  while (path) {
    const started = performance.now();
    const html: string = await system.requestText(jar, path, 200);
    times.push(performance.now() - started);
    path = /href="([^"]*)">Search further/.exec(html)?.[1]?.replaceAll("&amp;", "&");
  }
  return {
    userSearchRequests: times.length,
    userSearchSlowestMs: Math.max(...times),
    userSearchTotalMs: times.reduce((sum, time) => sum + time),
  };
}

export async function measureEnumeration(system: System) {
  const ask = async (email: string): Promise<number> => {
    // Here the mail is sent on the same cores, and would slow whichever request came next.
    await sleep(30);
    return timed(() => system.request(new Map(), "/login", 202, { email }));
  };
  const { known, unknown } = await interleaved(200, {
    known: () => ask(addressOf(system.nextUser())),
    unknown: () => ask(addressOf(-system.nextUser())),
  });
  return { knownAddressMs: known, unknownAddressMs: unknown };
}

/** Each client logs in, shares a booking, and then opens the link and its own pages ten times. */
export async function runLoad(system: System) {
  const end = Date.now() + LOAD_SECONDS * 1000;
  const times: number[] = [];
  let [loadLogins, loadErrors] = [0, 0];
  async function visit(): Promise<void> {
    const jar = await system.logIn();
    loadLogins++;
    const url = await system.share(jar);
    for (let round = 0; round < 10; round++)
      for (const target of [url, "/me"]) times.push(await timed(() => system.request(jar, target, 200)));
  }
  await Promise.all(
    Array.from({ length: LOAD_CLIENTS }, async () => {
      while (Date.now() < end && loadErrors < 1000) await visit().catch(() => loadErrors++);
    }),
  );
  return {
    loadSeconds: LOAD_SECONDS,
    loadErrors,
    loadLogins,
    loadPageRequests: times.length,
    loadPageMedianMs: median(times),
  };
}
