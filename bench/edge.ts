import { execFileSync } from "node:child_process";
import { createHash, createHmac } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { EdgeEvent } from "../lib/edge/events";
import { areaAt } from "../lib/edge/paths";
import { areaId, SITE_PASS_COOKIE, signSitePass } from "../lib/edge/site-pass";
import type { GateSettings } from "../lib/edge/viewer-request";
import { edgeRequestOf } from "../lib/local/cloudfront/edge-functions";

const ROUNDS = 9;
const MS_PER_BATCH = 25;
/** CloudFront passes on a URL of 8,192 bytes, in a request of 20,480. */
const [MAX_URL, MAX_REQUEST] = [8192, 20_480];

const hashes = { createHash, createHmac };
const KEY = "k".repeat(64);
const SETTINGS: GateSettings = {
  indexPages: true,
  routing: "html",
  plainFiles: [],
  publicFolders: ["/public/"],
  publicFiles: ["/favicon.ico"],
  tokenParameter: "sesame",
  keys: [KEY],
};
const USUAL_PATH = "/guide/install/setup.html";

const many = (count: number, make: (index: number) => string): string[] =>
  Array.from({ length: count }, (_, index) => make(index));

function passCookie(file: string, depth: number, keys: readonly string[]): string {
  const pass = signSitePass(hashes, keys, Math.floor(Date.now() / 1000) + 3000, depth, file);
  return `${SITE_PASS_COOKIE}${areaId(hashes, areaAt(file, depth))}=${pass}`;
}

/** Nothing, if CloudFront would refuse the request itself. */
function eventOf(uri: string, query: string, cookies: readonly string[]): EdgeEvent | undefined {
  const cookie = cookies.join("; ");
  if (uri.length + query.length > MAX_URL || uri.length + query.length + cookie.length > MAX_REQUEST)
    return undefined;
  return {
    request: edgeRequestOf({
      method: "GET",
      path: uri,
      query,
      headers: [["cookie", cookie]],
      body: Buffer.alloc(0),
    }),
  };
}

/** Each costly path with each costly query and set of cookies: both just within the function's limits, and far beyond. */
function costlyEvents(): [string, EdgeEvent][] {
  const paths = {
    usual: USUAL_PATH,
    "4,000 segments": "/a".repeat(4000),
    "510 segments": "/a".repeat(510),
    "escaped name": `${"/a".repeat(12)}/${"%20".repeat(990)}`,
    "long first folder": `/${"%20".repeat(980)}${"/a".repeat(17)}`,
    "longest folders": `/${"%20".repeat(120)}${"/a".repeat(15)}/${"%20".repeat(860)}`,
    "escaped segments": "/%E2%82%AC".repeat(300),
  };
  const queries = {
    none: "",
    "30 long pairs": many(30, (index) => `a${index}=${"%20".repeat(43)}`).join("&"),
    "1,600 names": many(1600, (index) => index.toString(36)).join("&"),
    "2,500 values": many(2500, () => "a").join("&"),
  };
  return Object.entries(paths).flatMap(([pathName, uri]) => {
    const forged = (depth: number): string => passCookie(`${uri}.html`, depth, ["x", "y"]);
    const cookieSets = {
      "170 passes": many(170, (index) => passCookie(`/${index}/`, 2, ["x"])),
      "a forged pass for each folder": many(17, forged),
      "a forged pass as long as may be": [`${forged(0)}${".0".repeat(5000)}`],
      "4,000 cookies": many(4000, (index) => index.toString(36)),
    };
    return Object.entries(queries).flatMap(([queryName, query]) =>
      Object.entries(cookieSets).flatMap(([cookieName, cookies]): [string, EdgeEvent][] => {
        const event = eventOf(uri, query, cookies);
        return event ? [[`${pathName}, ${queryName}, ${cookieName}`, event]] : [];
      }),
    );
  });
}

/** The fastest round of each, in milliseconds. njs frees no memory while it runs, so each round is a process of its own. */
function timeInNjs(events: readonly EdgeEvent[]): number[] {
  const folder = mkdtempSync(path.join(tmpdir(), "sesame-edge-"));
  const script = path.join(folder, "edge.js");
  writeFileSync(path.join(folder, "events.json"), JSON.stringify(events));
  writeFileSync(
    script,
    `var hashes = require("crypto"), settings = ${JSON.stringify(SETTINGS)};
    ${readFileSync("dist/edge/viewer-request.js", "utf8")}
    console.log(JSON.stringify(JSON.parse(require("fs").readFileSync("events.json", "utf8")).map(function (event) {
      var calls = 0, start = Date.now();
      for (; Date.now() - start < ${MS_PER_BATCH}; calls++) handle(event, settings, hashes);
      return (Date.now() - start) / calls;
    })));`,
  );
  try {
    const rounds = Array.from({ length: ROUNDS }, (): number[] =>
      JSON.parse(execFileSync("njs", [script], { cwd: folder, encoding: "utf8" })),
    );
    return events.map((_, index) => Math.min(...rounds.map((times) => times[index] ?? Number.NaN)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The usual request is a user's, with a site pass. */
export function measureEdge() {
  const usual = eventOf(USUAL_PATH, "", ["__Host-sesame_site_session=x", passCookie(USUAL_PATH, 1, [KEY])]);
  const costly = costlyEvents();
  const [usualMs = Number.NaN, ...times] = timeInNjs([
    usual as EdgeEvent,
    ...costly.map(([, event]) => event),
  ]);
  const worstMs = Math.max(...times);
  if (process.argv.includes("--edge"))
    for (const [index, [name]] of costly.entries()) console.error(`${times[index]?.toFixed(3)} ms  ${name}`);
  return { edgeWorstVsUsual: worstMs / usualMs, edgeUsualMs: usualMs, edgeWorstMs: worstMs };
}
