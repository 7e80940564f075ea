import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { eventually, ROOT, readMail } from "./basics";
import { Client } from "./client";

const children = [];
afterAll(() => {
  for (const child of children) child.kill("SIGTERM");
});

/** `sesame dev` as a person runs it. */
export function spawnDev(
  dataDir,
  args = [],
  { cli = path.join(ROOT, "dist/sesame.js"), env = {}, cwd = ROOT } = {},
) {
  const child = spawn(process.execPath, [cli, "dev", "--port", "0", "--data-dir", dataDir, ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  children.push(child);
  const dev = { child, output: "", exited: once(child, "close").then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      dev.output += chunk;
    });
  }
  return dev;
}

export async function startDev(dataDir, args, options) {
  const dev = spawnDev(dataDir, args, options);
  const file = path.join(dataDir, "dev.json");
  const info = await eventually(
    "dev.json",
    () => {
      if (dev.child.exitCode !== null) throw new Error(dev.output);
      const content = existsSync(file) && JSON.parse(readFileSync(file, "utf8"));
      return content.pid === dev.child.pid && content;
    },
    60,
  );

  async function logIn(email) {
    const client = new Client(info.url);
    const mails = async () => (await client.get("/_dev/mail")).json.filter(({ to }) => to === email);
    const before = (await mails()).length;
    await client.post("/login", { email });
    const mail = readMail(await eventually("the mail", async () => (await mails())[before]));
    expect((await client.post("/login/auth", { sesame: mail.token })).status).toBe(200);
    return Object.assign(client, { mail });
  }
  const stop = (signal = "SIGTERM") => dev.child.kill(signal) && dev.exited;
  return Object.assign(dev, info, { logIn, stop });
}
