import { survey } from "../support/import-files";

const usersOf = async (content, options) => (await survey(content, options)).users;
const statesOf = async (content, options) => (await usersOf(content, options)).map(({ active }) => active);
const withColumn = (header, ...values) =>
  [`email,${header}`, ...values.map((value, index) => `u${index}@example.com,${value}`)].join("\n");
const email = "a@example.com";

test.each([
  ["accountEnabled", "True", "False"],
  ["ACCOUNTENABLED", "1", "0"],
  ["loginactive", "1", "0"],
  ["is_approved", "yes", "no"],
  ["Can log in?", "y", "n"],
  ["approval_status", "approved", "rejected"],
  ["approved_at", "2024-01-01", ""],
  ["activated_on", "45376", "NULL"],
  ["active_until", "2224-01-01", "2024-01-01"],
  ["Aktiv bis", "31.07.2230", "31.07.2025"],
  ["active_to", "2224-01-01", "2024-01-01"],
  ["Active through", "2224-01-01", "2024-01-01"],
])("%s stops the import until it is mapped or ignored", async (header, allowed, barred) => {
  const content = withColumn(header, allowed, barred);
  await expect(survey(content)).rejects.toThrow(`--map "${header}=active"`);
  expect(await statesOf(content, { map: [`${header}=active`] })).toEqual([true, false]);
  expect(await statesOf(content, { ignore: [header] })).toEqual([true, true]);
});

test.each([
  ["is_inactive", "yes", /=disabled"\. Otherwise/],
  ["not_blocked", "no", /=disabled".*=active"/],
  ["Block sign in [accountEnabled]", "No", /=disabled".*=active"/],
])("%s, which says %s, stops it too", (header, value, advice) =>
  expect(survey(withColumn(header, value))).rejects.toThrow(advice),
);

test.each([
  ["deleted_at", "", "NULL"],
  ["approved", "", ""],
  ["banned", "false", ""],
  ["accountEnabled", "true", "true"],
  ["two_factor_enabled", "true", "false"],
  ["last_active_at", "2024-01-01", ""],
  ["interactive", "yes", "no"],
  ["mail", "", ""],
])("%s, with %j and %j, bars nobody", async (header, ...values) => {
  expect(await usersOf(withColumn(header, ...values))).toMatchObject([
    { email: "u0@example.com", active: true },
    { email: "u1@example.com", active: true },
  ]);
});

test.each([
  [
    `First Name [Required],Email Address [Required],Status [READ ONLY]\nAda,${email},Suspended`,
    { email, name: "Ada", active: false },
  ],
  [`Email（必須）,Name (last),Name (first)\n${email},King,Ada`, { email, name: "Ada King" }],
  [`Email (old),Email\nb@example.com,${email}`, { email }],
  [`email,Name (pet),Name (firm)\n${email},Rex,Acme`, { name: undefined }],
  [`id,profile.email,profile.firstName\n1,${email},Ada`, { id: "1", email, name: "Ada" }],
])("the headers of %j are read", async (content, fields) => {
  expect(await usersOf(content)).toMatchObject([fields]);
});

describe("nested fields", () => {
  const json = (...rows) => JSON.stringify(rows);

  test("Okta's export keeps the id, address, name and state", async () => {
    const statuses = ["ACTIVE", "PASSWORD_EXPIRED", "SUSPENDED", "LOCKED_OUT", "DEPROVISIONED", "STAGED"];
    const rows = statuses.map((status, index) => ({
      id: `00u${index}`,
      status,
      activated: index === 0 ? "2022-01-05T09:00:00.000Z" : null,
      profile: { firstName: "Cy", lastName: "Lund", login: `c${index}`, email: `c${index}@example.com` },
      _links: { suspend: { href: "https://example.com" } },
    }));
    const { service, users } = await survey(json(...rows));
    expect([service, users[0]]).toMatchObject([
      "Okta",
      { id: "00u0", email: "c0@example.com", name: "Cy Lund" },
    ]);
    expect(users.map(({ active }) => active)).toEqual([true, true, false, false, false, false]);
  });

  test.each([
    [{ user: { id: "7", email, name: "Ada" } }, [], { id: "7", email, name: "Ada", username: undefined }],
    [{ email, name: { givenName: "Ada", familyName: "King" } }, [], { name: "Ada King" }],
    [
      { email, account: { id: "7", name: "Acme", email: "b@example.com" } },
      [],
      { id: undefined, name: undefined },
    ],
    [{ email, username: "ada", user: { name: "Ada" } }, ["user.name=name"], { name: "Ada", username: "ada" }],
    [
      { profile: { email: "b@example.com", work: email, name: "Ada" } },
      ["profile.work=email"],
      { email, name: "Ada" },
    ],
    [{ email, meta: '{"nick":"Ada"}' }, ["meta.nick=name"], { name: "Ada" }],
  ])("%j is read with %j", async (row, map, fields) => {
    expect(await usersOf(json(row), { map })).toMatchObject([fields]);
  });

  test.each([
    [{ id: "1", contact: { work: { address: email } } }, "contact.work.address=email", { email }],
    [{ id: "1", emails: [{ value: email }] }, "emails.0.value=email", { email }],
    [{ email, access: { enabled: false } }, "access.enabled=active", { active: false }],
    [{ profile: { email, banned: true } }, "profile.banned=disabled", { active: false }],
    [{ status: "active", profile: { email, enabled: false } }, "profile.enabled=active", { active: false }],
  ])("%j stops with the advice %s, which works", async (row, advice, fields) => {
    await expect(survey(json(row))).rejects.toThrow(`--map "${advice}"`);
    expect(await usersOf(json(row), { map: [advice] })).toMatchObject([fields]);
  });

  test("an object that is ignored is ignored whole", async () => {
    expect(await statesOf(json({ email, meta: { banned: true } }), { ignore: ["meta"] })).toEqual([true]);
  });
});

test("a date whose header says neither beginning nor end stops the import, and lets nobody in if it is mapped", async () => {
  const content = withColumn("Aktiv t.o.m.", "2024-01-01", "2024-02-01");
  await expect(survey(content)).rejects.toThrow("may be barred");
  expect(await statesOf(content, { map: ["Aktiv t.o.m.=active"] })).not.toContain(true);
});
