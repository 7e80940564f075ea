import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { eventually, scratchFolder } from "../support/basics";
import { spawnDev, startDev } from "../support/dev-process";

function configFile(content) {
  const file = path.join(scratchFolder(), "config.json");
  writeFileSync(file, content);
  return file;
}

/** The local addresses, in the kernel's hex, on which a process listens. */
function listeningAddresses(pid) {
  const sockets = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    const link = `/proc/${pid}/fd/${fd}`;
    return existsSync(link) ? readlinkSync(link) : [];
  });
  return ["/proc/net/tcp", "/proc/net/tcp6"]
    .filter((file) => existsSync(file))
    .flatMap((file) => readFileSync(file, "utf8").trim().split("\n"))
    .map((row) => row.trim().split(/\s+/))
    .filter((fields) => fields[3] === "0A" && sockets.includes(`socket:[${fields[9]}]`))
    .map((fields) => fields[1].split(":")[0]);
}

test("it runs the main job, stops cleanly, and keeps users, logins and links for the next start", async () => {
  const dataDir = scratchFolder();
  const first = await startDev(dataDir, [], {
    env: { AWS_PROFILE: "does-not-exist", AWS_REGION: "eu-west-1" },
  });
  const browser = await first.logIn("ada@example.com");
  const booking = (await browser.post("/bookings", { name: "Room" })).json.id;
  const share = new URL((await browser.post(`/bookings/${booking}/links`)).json.url);
  await eventually("the link on the console", () => first.output.includes(browser.mail.link));
  expect(first.output).toContain(`${first.url}/login`);
  expect(first.output).toContain(`${first.url}/_dev/inbox`);
  expect(first.output).not.toContain("Not run locally");
  expect(Object.keys((await browser.get("/_dev/mail")).json[0])).toEqual(["to", "subject", "text", "html"]);
  if (process.platform === "linux")
    expect(new Set(listeningAddresses(first.pid))).toEqual(new Set(["0100007F"]));

  const rival = spawnDev(dataDir);
  expect(await rival.exited).toBe(1);
  expect(rival.output).toContain("give another --data-dir");

  expect(await first.stop("SIGINT")).toBe(0);
  expect(existsSync(path.join(dataDir, "dev.json"))).toBe(false);

  const second = await startDev(dataDir, [
    "--config",
    configFile('\ufeff{"branding":{"productName":"Acme"}}'),
  ]);
  browser.base = second.url;
  expect(await browser.whoAmI()).toBe("ada@example.com");
  expect((await browser.getJson(share.pathname + share.search)).json.name).toBe("Room");
  expect((await browser.get("/login/done")).text).toContain("Acme");
  expect(await second.stop()).toBe(0);
});

test.each([
  [() => ["--config", configFile('{"signUp":"maybe"}')], /"signUp" is "maybe". Use one of/],
  [() => ["--config", configFile("{")], /Cannot read .*config.json as JSON/],
  [() => ["--app", scratchFolder()], /no manifest.json. Run "cdk synth"/],
  [() => ["--port", "http"], /number from 0 to 65535/],
])("bad arguments end it with the cause (%#)", async (args, message) => {
  const dev = spawnDev(scratchFolder(), args());
  expect(await dev.exited).toBe(1);
  expect(dev.output).toMatch(message);
  expect(dev.output).not.toMatch(/\n\s+at /);
});
