import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { BucketDeployment, Source } from "aws-cdk-lib/aws-s3-deployment";
import { scratchFolder } from "./basics";
import { Client } from "./client";

const FILES = [
  "index.html",
  "robots.txt",
  "assets/logo.txt",
  "assets-private/plan.txt",
  "reports/index.html",
  "reports/q1.txt",
  "reports/q1.txt.old",
  "reports/deep/q2.txt",
  "reports-secret/index.html",
  "a b/ü:1%.txt",
  "a+b/plus.txt",
  "LICENSE",
];

/** A folder in which each file's content names its path. */
export function filledFolder(...more) {
  const folder = scratchFolder();
  for (const file of [...FILES, ...more]) {
    mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    const text = `content of /${file}`;
    writeFileSync(
      path.join(folder, file),
      file.endsWith(".html") ? `<!doctype html><link rel="icon" href="data:,"><h1>${text}</h1>` : text,
    );
  }
  return folder;
}

export function filledBucket(scope, id, ...more) {
  const folder = filledFolder(...more);
  const bucket = new Bucket(scope, id);
  new BucketDeployment(scope, `${id}Upload`, { sources: [Source.asset(folder)], destinationBucket: bucket });
  return bucket;
}

export const siteOrigin = (stack, id) =>
  Object.entries(stack.runtime.sites).find(([name]) => name.includes(id))[1];

/** Follows redirects, and keeps each origin's cookies apart as AWS's hosts would. */
export class Surfer {
  jars = new Map();
  /** An origin whose cookies are blocked. */
  blocked;

  /** `loggedIn` is a client of the login's origin. */
  constructor(loggedIn) {
    if (loggedIn) this.jars.set(new URL(loggedIn.base).origin, loggedIn);
  }

  at(origin) {
    if (!this.jars.has(origin) || origin === this.blocked) this.jars.set(origin, new Client(origin));
    return this.jars.get(origin);
  }

  /** Gives the last answer, with its `url`, the `file` that it holds, and the `trail` of URLs. */
  async visit(start, headers = { accept: "text/html" }) {
    const trail = [];
    for (let url = start; trail.length < 20; ) {
      trail.push(url);
      const reply = await this.at(new URL(url).origin).get(url, headers);
      const next = reply.location ?? reply.headers.refresh?.replace("0; url=", "");
      if (!next) return { ...reply, url, trail, file: /content of ([^<]*)/.exec(reply.text)?.[1] };
      url = new URL(next, url).href;
    }
    throw new Error(`A loop: ${trail.join(" ")}`);
  }

  /** As an open page's script or image asks. */
  fetch(url) {
    return this.visit(url, { accept: "*/*" });
  }
}
