import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { eventually, freePort, ROOT, readMail, scratchFolder } from "./basics";
import { INSTALL_TIMEOUT, install, pack, run, userEnvironment } from "./package";

/** Enough for `next build` on a busy machine. */
const START_SECONDS = 400;

/** Runs `npm start` in a copy of the example that depends on the packed package. `addFiles` gets the copy's folder. */
export function useExample(name, portVariable = undefined, host = undefined, addFiles = undefined) {
  const example = {};
  let child;
  beforeAll(async () => {
    const folder = scratchFolder();
    const isSource = (file) => !/(node_modules|\.sesame|\.next|package-lock\.json|dist)$/.test(file);
    cpSync(path.join(ROOT, "examples", name), folder, { recursive: true, filter: isSource });
    const manifest = path.join(folder, "package.json");
    writeFileSync(manifest, readFileSync(manifest, "utf8").replace("file:../..", `file:${await pack()}`));
    addFiles?.(folder);
    await install(folder);
    await run(folder, "npm", ["run", "typecheck"]);

    const [sesamePort, port] = [await freePort(), await freePort()];
    Object.assign(example, { sesame: `http://localhost:${sesamePort}`, url: `http://${host}:${port}` });
    const env = {
      ...userEnvironment(),
      NEXT_TELEMETRY_DISABLED: "1",
      SESAME_PORT: sesamePort,
      ...(portVariable && { [portVariable]: port }),
    };
    child = spawn("npm", ["start"], { cwd: folder, env, detached: true });
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (chunk) => {
        output += chunk;
        example.output = output;
      });
    await eventually(
      "the example",
      () => {
        if (child.exitCode !== null) throw new Error(output);
        if (!portVariable) example.url = /Site +(\S+)\n/.exec(output)?.[1];
        return output.includes("cdk-sesame is running") && fetch(example.url).catch(() => undefined);
      },
      START_SECONDS,
    );
  }, INSTALL_TIMEOUT);
  afterAll(async () => {
    if (child?.exitCode !== null) return;
    // To the whole group, as Ctrl-C does.
    process.kill(-child.pid, "SIGINT");
    await once(child, "close");
  });

  example.mailTo = (address, index = 0) =>
    eventually("the mail", async () => {
      const mails = await (await fetch(`${example.sesame}/_dev/mail`)).json();
      return mails.filter(({ to }) => to === address).map(readMail)[index];
    });
  return example;
}
