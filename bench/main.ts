import { cpus } from "node:os";
import { columns } from "../lib/cli/format";
import { measureEdge } from "./edge";
import {
  countCalls,
  measureEnumeration,
  measureScale,
  measureUserPages,
  measureUserSearch,
  runLoad,
} from "./flows";
import { measureAuthorizer, measureBundles } from "./functions";
import { measureCallsInARow, measureColdLogin } from "./login";
import { System } from "./system";
import { measureVerify } from "./verify";

const TARGETS: Readonly<Record<string, number | undefined>> = {
  verifyVsFastJwt: 1,
  authorizerColdVsSdk: 0.5,
  checkColdVsSdk: 0.6,
  authorizerWarmVsSdk: 1.15,
  coldLoginVsSdk: 4.5,
  loginCallsInARow: 10,
  authorizerCalls: 1,
  forgedCalls: 0,
  redeemCalls: 3,
  tenfoldDataSlowdown: 1.2,
  userPageSlowdown: 1.2,
  edgeWorstVsUsual: 5,
  loadErrors: 0,
};

const rounded = (value: number): number => Number(value.toFixed(3));

async function printColdLogin(): Promise<void> {
  const system = new System(10_000);
  try {
    await system.start();
    // As in a whole run, the stand-ins have served a login before.
    await system.logIn();
    console.log(JSON.stringify(await measureColdLogin(system)));
  } finally {
    await system.stop();
  }
}

async function main(): Promise<void> {
  if (process.argv.includes("--cold-login")) return printColdLogin();
  const edge = measureEdge();
  if (process.argv.includes("--edge")) return console.log(JSON.stringify(edge));
  // First, while nothing else is running in this process.
  const verify = await measureVerify();
  const [small, large] = [new System(10_000), new System(100_000)];
  try {
    await small.start();
    const authorizer = await measureAuthorizer(small);
    const login = { ...(await measureColdLogin(small)), ...(await measureCallsInARow(small)) };
    const bundles = await measureBundles(small);
    await large.start();
    const figures = {
      ...verify,
      ...edge,
      ...authorizer,
      ...login,
      ...(await countCalls(small)),
      ...(await measureScale(small, large)),
      ...(await measureUserPages(small, large)),
      ...(await measureUserSearch(large)),
      ...(await measureEnumeration(small)),
      ...(await runLoad(large)),
    };
    const machine = `Node ${process.version}, ${cpus().length} cores, ${cpus()[0]?.model}`;

    if (process.argv.includes("--json")) {
      console.log(
        JSON.stringify(
          { ...figures, bundles, machine },
          (_, value) => (typeof value === "number" ? rounded(value) : value),
          2,
        ),
      );
      return;
    }
    const rows = Object.entries(figures).map(([name, value]) => {
      const target = TARGETS[name];
      return [
        name,
        String(rounded(value)),
        target === undefined ? "" : `at most ${target}: ${value <= target ? "met" : "MISSED"}`,
      ];
    });
    const sizes = Object.entries(bundles).map(([name, { kb, loadMs }]) => [
      name,
      `${Math.round(kb)} KB`,
      `loads in ${Math.round(loadMs)} ms`,
    ]);
    console.log(`${machine}\n\n${columns([...rows, [], ...sizes])}`);
  } finally {
    await Promise.all([small.stop(), large.stop()]);
  }
}

main()
  .catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(() => process.stdout.write("", () => process.exit()));
