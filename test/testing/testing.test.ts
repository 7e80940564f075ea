import { getIdentity, guarded } from "cdk-sesame/runtime";
import { startSesame, withIdentity, withLink, withRefusal } from "cdk-sesame/testing";
import { scratchFolder, tally, times } from "../support/basics";
import { synthesize } from "../support/stack";

test.each([{ version: "2.0" }, { httpMethod: "GET", requestContext: { stage: "prod" } }])(
  "the event %j gets a guard's verdict",
  async (event) => {
    const handler = guarded((_, identity) => identity);
    expect(await handler(withIdentity(event, { userId: "ada", groups: ["admin"] }))).toMatchObject({
      userId: "ada",
      groups: ["admin"],
    });
    expect(await handler(withLink(event, { scope: "a", ownerId: "ada" }))).toEqual({
      kind: "link",
      scope: "a",
      ownerId: "ada",
      groups: [],
    });
    expect((await handler(withRefusal(event, "missing_group"))).statusCode).toBe(403);
    expect(() => getIdentity(withRefusal(event), { required: false })).toThrow(/refused/);
    expect(() => getIdentity(event)).toThrow(/did not come through/);
  },
);

test("startSesame logs in, reads mail, trips no limit, and stops", async () => {
  const sesame = await startSesame({ app: await synthesize({ signUp: "closed", requestsPerIpPerHour: 2 }) });
  try {
    for (const credential of ["cookie", "bearer"]) {
      const { headers } = await sesame.logIn("Ada@example.com", { groups: ["admin"], credential });
      expect(await (await fetch(`${sesame.url}/me`, { headers })).json()).toMatchObject({
        email: "ada@example.com",
        groups: ["admin"],
      });
    }
    await expect(sesame.logIn("ada@example.com", { method: "passkey" })).rejects.toThrow(/logs in by link/);
    const ask = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"email":"ada@example.com"}',
    };
    expect(tally(await times(35, async () => (await fetch(`${sesame.url}/login`, ask)).status))).toEqual({
      202: 35,
    });
    const [first, second] = [
      await sesame.nextMail("Ada@example.com"),
      await sesame.nextMail("ada@example.com"),
    ];
    expect(first).toMatchObject({
      link: expect.stringContaining("/login/auth?sesame="),
      code: expect.stringMatching(/^\d{8}$/),
    });
    expect(second.link).not.toBe(first.link);
  } finally {
    await sesame.stop();
  }
  await expect(fetch(sesame.url)).rejects.toThrow();
});

test("startSesame says what is missing", async () => {
  await expect(startSesame({ cwd: scratchFolder() })).rejects.toThrow(/no cdk.json with an "app"/);
  await expect(startSesame({ app: scratchFolder() })).rejects.toThrow(/no manifest.json/);
});
