import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const ROOT = path.join(__dirname, "../..");

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function scratchFolder() {
  folders.push(mkdtempSync(path.join(tmpdir(), "sesame-test-")));
  return folders.at(-1);
}

/** A folder that lasts for the whole run. The templates in it are validated at the end. */
export const appFolder = () => mkdtempSync(path.join(process.env.SYNTHESIZED_APPS, "app-"));

export function scratchFile(content, name = "file") {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}

export async function eventually(what, probe) {
  for (let tries = 0; tries < 4000; tries++) {
    const value = await probe();
    if (value) return value;
    await sleep(15);
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

let lastAddress = 0;
export const newAddress = () => `person${++lastAddress}@example.com`;

export const times = (count, run) => Promise.all(Array.from({ length: count }, (_, index) => run(index)));

export function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

export function readMail(mail) {
  const link = mail.text.split("\n").find((line) => /^https?:\/\/\S+$/.test(line));
  const token = link && [...new URL(link).searchParams.values()][0];
  return { ...mail, link, token, code: /(?<![\w-])\d{8}(?![\w-])/.exec(mail.text)?.[0] };
}

export const otherCode = (code, step = 1) => String((Number(code) + step) % 1e8).padStart(8, "0");

/** A port that was free a moment ago, for a program that cannot pick its own. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
