import { awsError } from "../../lib/local/services/aws-endpoint";
import { unverifiedKeyId } from "../../lib/tokens/v3";
import { newAddress, times } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample({ shareLinkMaxAge: 400 * 86_400 });
const secretReads = async (action) => (await stack.callsDuring(action, "secretsmanager")).length;
const guestStatus = async (url) => (await stack.client().get(url)).status;

async function shared(browser) {
  const { id } = (await browser.post("/bookings", { name: "Room" })).json;
  return { id, url: (await browser.post(`/bookings/${id}/links`)).json.url };
}

test("rotation breaks nothing while warm functions hold the old ring, and retiring ends what the old key signed", async () => {
  const old = await stack.logIn();
  const oldLink = await shared(old);
  const pending = stack.client();
  const { code } = await stack.ask(pending, newAddress(), { next: "/sealed" });

  const results = await Promise.all([stack.cli("keys", "rotate"), stack.cli("keys", "rotate")]);
  expect(results.map((result) => result.code).sort()).toEqual([0, 1]);
  expect((await stack.cliJson("keys", "list")).map(({ name, current }) => [name, current])).toEqual([
    ["key1", false],
    ["key2", true],
  ]);

  // The command signs with the new key at once, before any function's cache has run out.
  const newLink = await stack.cliJson(
    "links",
    "share",
    old.email,
    "--scope",
    `booking:${oldLink.id}`,
    "--url",
    `/bookings/${oldLink.id}/share`,
  );
  expect(unverifiedKeyId(newLink.token)).not.toBe(unverifiedKeyId(old.session));
  const login = new URL(
    (await stack.cliJson("links", "login", old.email, "--next", "/new")).url,
  ).searchParams.get("sesame");
  const renewed = stack.client();
  expect((await renewed.post("/login/auth", { sesame: login })).json.next).toBe("/new");
  expect((await pending.post("/login/code", { code })).json.next).toBe("/sealed");
  const state = async () => [
    await old.whoAmI(),
    await guestStatus(oldLink.url),
    await renewed.whoAmI(),
    await guestStatus(newLink.url),
  ];
  expect(await state()).toEqual([old.email, 200, old.email, 200]);

  for (const args of [["key1"], ["key2", "--yes"], ["key9", "--yes"]])
    expect((await stack.cli("keys", "retire", ...args)).code).toBe(1);
  stack.advance(399 * 86_400);
  expect(await guestStatus(oldLink.url)).toBe(200);
  stack.advance(-399 * 86_400);

  expect(await stack.cli("keys", "retire", "key1", "--yes")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/Warning.*within 60 s/),
  });
  stack.advance(60);
  expect(await state()).toEqual([undefined, 403, old.email, 200]);
});

describe("a token with an unknown key id", () => {
  const forged = (url, index) => url.replace(/sesame=3.../, `sesame=3${(1296 + index).toString(36)}`);

  test("costs one read of the secret in five seconds, however many come", async () => {
    const { url } = await shared(await stack.logIn());
    stack.advance(60);
    await guestStatus(url);
    const reads = await secretReads(async () =>
      expect(new Set(await times(40, (index) => guestStatus(forged(url, index))))).toEqual(new Set([403])),
    );
    expect(reads).toBeGreaterThan(0);
    expect(reads).toBeLessThanOrEqual(2);
  });

  test("is not called invalid while the secret is out of reach, and known keys go on working", async () => {
    const { url } = await shared(await stack.logIn());
    stack.advance(60);
    await guestStatus(url);
    stack.fault = (call) =>
      call.service === "secretsmanager"
        ? Promise.resolve(awsError("InternalServiceError", "Down.", 500))
        : undefined;
    expect([
      await guestStatus(forged(url, 1)),
      await guestStatus(forged(url, 2)),
      await guestStatus(url),
    ]).toEqual([500, 500, 200]);
  });
});
