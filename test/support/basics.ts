import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism, loadavg, tmpdir } from "node:os";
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

/** How many times over the machine's cores are taken just now. */
function crowding() {
  const running = existsSync("/proc/loadavg")
    ? /(\d+)\//.exec(readFileSync("/proc/loadavg", "utf8"))[1]
    : loadavg()[0];
  return Math.max(1, Number(running) / availableParallelism());
}

/** Gives up after `seconds` on an idle machine, and later on a busy one. */
export async function eventually(what, probe, seconds = 10) {
  for (let waited = 0, pause = 2; waited < seconds * 1000; pause = Math.min(pause + 1, 50)) {
    const value = await probe();
    if (value) return value;
    await sleep(pause);
    waited += pause / crowding();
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
