import { survey as read } from "../support/import-files";
import { EXPORTS } from "../support/service-exports";

test.each(EXPORTS)(
  "$title is recognised, and keeps the id, address, name, date and state",
  async ({ service, content }) => {
    const file = await read(content("x"));
    expect(file.service).toBe(service);
    const common = { groups: [], createdAt: Date.parse("2024-03-05T09:12:44.120Z") };
    expect(file.users).toMatchObject([
      {
        ...common,
        id: expect.stringMatching(/^[a-z].*x1$/),
        email: "x1@example.com",
        name: "Ines Varga",
        active: true,
      },
      { ...common, email: "x2@example.com", active: false },
      { ...common, id: expect.stringMatching(/x3$/), email: undefined, active: true },
    ]);
    expect((await read(content("x"), { trustUnverified: true })).users[2].email).toBe("x3@example.com");
  },
);

test.each([
  ["email,name\n'a@example.com,''t Hooft", { email: "a@example.com", name: "'t Hooft" }],
  ["AUD,Role,Id,Email,Banned Until\nx,y,1,a@example.com,2224-01-01", { active: false, groups: [] }],
  ["id,email,verified\n1,a@example.com,false", { email: undefined }],
  ["id,email,password,last_login,email_verified\n1,a@example.com,x,,f", { email: undefined }],
  ["Id,Given Name,Name,Email\nauth0|1,Ada,Ada King,a@example.com", { name: "Ada King" }],
  ["user_id,email,full_name\nauth0|1,a@example.com,Ada King", { name: "Ada King" }],
  ["email,state,notes\na@example.com,Texas,deleted my draft", { active: true }],
  ["id,email\n7,'tis@example.com", { email: "'tis@example.com" }],
  ["aud,role,id,email,banned_until\nx,y,1,a@example.com,2020-01-01 00:00:00+00", { active: true }],
  ["aud,role,id,email,banned_until\nx,y,1,a@example.com,infinity", { active: false }],
  ["aud,role,id,email,banned_until,deleted_at\nx,y,1,a@example.com,null,null", { active: true }],
  ["aud,role,id,email,deleted_at\nx,y,1,aGFzaA,2020-01-01 00:00:00+00", { active: false, email: undefined }],
  ["id,email,email_verified,blocked\n1,a@example.com,false,true", { active: false, email: "a@example.com" }],
  ["id,email,email_verified_at\n1,a@example.com,01/02/2024", { email: "a@example.com" }],
  ['email,name\na@example.com,"Ada\t King \r\n Lovelace"', { name: "Ada King Lovelace" }],
  [
    '{"total":1,"tags":["[x"],"data":[{"email":"a@example.com"}],"roles":[{"id":1}]}',
    { email: "a@example.com" },
  ],
  [
    '{\n"meta": {"of": [{"email":"b@example.com"}]},\n"people": [\n{"email":"a@example.com"}\n]\n}',
    { email: "a@example.com" },
  ],
  ['{"links":[{"email":"b@example.com"}],"email":"a@example.com"}', { email: "a@example.com" }],
  ["email,clock,banner,urban\na@example.com,1,2,3", { active: true }],
])("%j is read", async (content, fields) => {
  expect((await read(content)).users).toMatchObject([fields]);
});

test("an object on one line may be longer than a row, and pages may follow one another", async () => {
  const page = (name) =>
    JSON.stringify({
      users: Array.from({ length: 5000 }, (_, index) => ({ email: `${name}${index}@example.com` })),
    });
  expect((await read(`${page("a")}\n${page("b")}`)).users).toHaveLength(10_000);
});

test("a row that does not say whether it is verified is not, and a verified row gets an address that a barred one only claims", async () => {
  const rows = [
    { id: "1", email: "a@example.com", email_verified: false, blocked: true },
    { id: "2", email: "a@example.com", email_verified: true },
    { id: "3", email: "b@example.com" },
  ];
  expect((await read(JSON.stringify(rows))).users.map(({ email }) => email)).toEqual([
    undefined,
    "a@example.com",
    undefined,
  ]);
});

test("every field that the message lists can be mapped to", async () => {
  const { message } = await read("email\na@example.com", { map: ["email=colour"] }).catch((error) => error);
  for (const field of /are: (.*?)\./.exec(message)[1].split(", "))
    expect(
      (await read("id,email,x\n1,a@example.com,", { map: [`x=${field}`], ignore: ["email"] })).entries,
    ).toHaveLength(1);
});

test("a Firebase row whose columns have moved is refused", async () => {
  const [first, second] = EXPORTS.find(({ title }) => title === "Firebase's CSV")
    .content("x")
    .split("\n");
  expect(
    (await read(`${first}\n${second.replace("Omar", "Lind, Omar").replace(/,+$/, "")}`)).users[1],
  ).toMatch(/comma/);
});

describe.each([
  "banned",
  "is_deleted",
  "accountLocked",
  "Blocked at",
  "suspension",
  "ban_reason",
  "vendor_banned_at",
])("the column %s", (column) => {
  const content = `email,${column},disabled\na@example.com,yes,\nb@example.com,,\nc@example.com,2024-01-01,\nd@example.com,no,yes`;
  const states = async (options) => (await read(content, options)).users.map(({ active }) => active);

  test("stops the import until it is mapped or ignored", async () => {
    await expect(read(content)).rejects.toThrow(`--map "${column}=disabled"`);
    expect(await states({ map: [`${column}=disabled`] })).toEqual([false, true, false, false]);
    expect(await states({ ignore: [column] })).toEqual([true, true, true, false]);
  });
});

test("addresses in an unknown column stop the import until it is mapped or ignored", async () => {
  const content = "id,email,Contact\n1,,a@example.com";
  await expect(read(content)).rejects.toThrow('--map "Contact=email"');
  expect((await read(content, { map: ["contact=email"] })).users).toMatchObject([{ email: "a@example.com" }]);
  expect((await read(content, { ignore: ["Contact"] })).users).toMatchObject([{ id: "1", email: undefined }]);
  expect((await read("Contact\na@example.com", { map: ["Contact=email"] })).users).toHaveLength(1);
});

test.each([
  ["email,account_status\na@example.com,banned", {}, 'barred by "account_status"'],
  ['{"email":"a@example.com","app_metadata":{"banned":true}}', {}, 'barred by "app_metadata.banned"'],
  ["email\na@example.com", { map: ["email=colour"] }, "The fields are"],
  ["email\na@example.com", { ignore: ["baned"] }, 'no column "baned"'],
  ['{"a":[{"email":"a@example.com"}],\n"b":[{"email":"b@example.com"}]}', {}, "several lists"],
  ['{\n"email": "a@example.com"\n}', {}, "no list of users"],
])("%j with %j is refused", (content, options, message) =>
  expect(read(content, options)).rejects.toThrow(message),
);

async function dates(values, options) {
  const { entries } = await read(
    ["email;created", ...values.map((value) => `a@example.com;${value}`)].join("\n"),
    options,
  );
  return entries.map(
    ({ row }) => row.notices[0] ?? new Date(row.fields.createdAt).toISOString().slice(0, 16),
  );
}

test.each([
  [
    ["25/03/2024", "01/02/2024"],
    ["2024-03-25T00:00", "2024-02-01T00:00"],
  ],
  [
    ["1/2/2024 12:05 AM", "3/25/2024 2:30:00 PM"],
    ["2024-01-02T00:05", "2024-03-25T14:30"],
  ],
  [
    ["25.03.2024 10:00", "2024/03/25", "05/03/2024"],
    ["2024-03-25T10:00", "2024-03-25T00:00", "2024-03-05T00:00"],
  ],
  [
    ["25 Mar 2024", "March 5, 2024", "Tue, 05 Mar 2024 09:12:44 GMT"],
    ["2024-03-25T00:00", "2024-03-05T00:00", "2024-03-05T09:12"],
  ],
  [
    ["45376", "45376.5", "45376,75"],
    ["2024-03-25T00:00", "2024-03-25T12:00", "2024-03-25T18:00"],
  ],
  [["1709630000", "1709630000.5", "1709630000000", "1709630000000000"], Array(4).fill("2024-03-05T09:13")],
  [
    ["2024-03-25 10:00+02:00", "04/04/2024"],
    ["2024-03-25T08:00", "2024-04-04T00:00"],
  ],
])("%j are read", async (values, expected) => {
  expect(await dates(values)).toEqual(expected);
});

test.each([
  [["01/02/2024"], /ambiguous.*nothing in the column/],
  [["25/03/2024", "03/25/2024"], /ambiguous.*both kinds/],
  [["30/02/2024", "1/2/24", "20240325", "2024", "5 Smarch 2024"], /Write a time as/],
])("%j are left out, with the cause", async (values, message) => {
  expect(await dates(values)).toEqual(values.map(() => expect.stringMatching(message)));
});

test("the operator can name the order", async () => {
  expect(await dates(["01/02/2024"], { dateOrder: "mdy" })).toEqual(["2024-01-02T00:00"]);
});
