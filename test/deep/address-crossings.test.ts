import { marshall } from "@aws-sdk/util-dynamodb";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { newAddress, scratchFile } from "../support/basics";
import { isCallOn, overtake } from "../support/faults";
import { useProviders } from "../support/oidc";
import { filledFolder, Surfer, siteOrigin } from "../support/site";
import { backend, directoryFunction, inAnotherApp, integrationOf } from "../support/user-app";

// What an address remembers, crossed with tickets, sites, a directory, another app and two operators at once.

const DESK = "desk@example.com";
const DIRECTORY = "exports.handler = async () => ({ allow: true, user: {} });";
const staff = [{ domain: "desk.example", account: DESK, group: "desk" }];
const stack = useProviders(
  { work: { staff }, mailed: { staff, staffProofByMail: true } },
  (scope) => ({
    selfDelete: true,
    admin: { group: "desk" },
    hooks: {
      directory: directoryFunction(scope, DIRECTORY),
    },
  }),
  (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const guarded = backend(scope, "guarded", "guarded");
    for (const api of [sesame.api, new HttpApi(scope, "Other")])
      api.addRoutes({
        path: "/docs/{id}",
        integration: integrationOf(guarded),
        authorizer: guard.http({ scope: "doc:{id}", passRefusals: true }),
      });
    new SesameSite(scope, "Handbook", { sesame, source: filledFolder(), scope: "handbook:{path}" });
    const { second, imported } = inAnotherApp(scope, sesame);
    imported.grantManageUsers(backend(second, "otherManager", "call"));
  },
);

let lastId = 0;
let owner;
const create = (fields) => stack.call("users.create", { email: newAddress(), ...fields });
const staffAddress = () => `person${++lastId}@desk.example`;
const moveTo = (id, email = newAddress()) => stack.call("users.update", id, { email });
const inOtherApp = (name, ...args) => stack.callAs("otherManager", `users.${name}`, ...args);
const isLoggedIn = async (browser) => (await browser.get("/me")).status === 200;
const accountAt = (email) => stack.account({ email, email_verified: true }, { idToken: { exp: 2 ** 32 } });
const atDesk = async (email, id = "work") => stack.through(id, await accountAt(email));
const asStaff = async (email) => (await atDesk(email)).json.error ?? "in";
const problemsOf = async (email) =>
  JSON.parse((await stack.cli("users", "show", email, "--json")).stdout).problems.join("\n");

async function operate(id, ...calls) {
  for (const call of calls) await stack.call(`users.${call}`, id);
}

/** Opens a new link for this person by its code, and gives a way to ask for the page's status. */
async function passFor(recipient, place = "same host") {
  const id = ++lastId;
  const [scope, page] = {
    "same host": [`doc:${id}`, `${stack.url}/docs/${id}`],
    ticket: [`doc:${id}`, `${stack.apiOrigin("Other")}/docs/${id}`],
    site: ["handbook:/", `${siteOrigin(stack, "Handbook")}/`],
  }[place];
  const browser = stack.client();
  const surfer = new Surfer(browser);
  const { token } = await stack.share({ user: owner }, scope, page, { recipient });
  const press = (fields) => browser.post("/login/open", { sesame: token, ...fields });
  stack.advance(1);
  await stack.drain();
  const { json } = await press({ code: (await stack.nextMail(recipient, press)).code });
  if (json.next) await surfer.visit(json.next);
  return async () => {
    if (place === "site") stack.advance(301);
    const { status, text } = await surfer.visit(page);
    return status === 200 && /"ran":true|content of/.test(text) ? "opens" : "refused";
  };
}
const asRecipient = async (email) => (await passFor(email))();

/** What DynamoDB's TTL would have done to the address's history by then. */
async function expireHistories(days) {
  const then = (Date.now() + stack.clockOffset) / 1000 + days * 86_400;
  for (const { pk, sk, ttl } of await stack.items())
    if (/^CLAIM#(former|deleted)#/.test(pk) && ttl < then)
      await stack.runtime.aws.call("dynamodb", "DeleteItem", {
        TableName: stack.context.config.tableName,
        Key: marshall({ pk, sk }),
      });
}

async function shutOutAndDeleted() {
  const email = staffAddress();
  await operate((await create({ email })).id, "disable", "delete");
  return email;
}

beforeAll(async () => {
  await create({ email: DESK, groups: ["desk"] });
  owner = await create();
});

describe.each(["same host", "ticket", "site"])("a recipient's pass (%s)", (place) => {
  test.each([[["recover"]], [["disable", "enable"]], [["delete"]]])(
    "ends with %j of her later account",
    async (calls) => {
      const ada = await stack.logIn();
      const status = await passFor(ada.email, place);
      await stack.changeAddress(ada);
      const { user } = await stack.logIn(ada.email);
      expect(await status()).toBe("opens");
      await operate(user.id, ...calls);
      expect(await status()).toBe("refused");
    },
  );
});

describe("another app", () => {
  test.each([
    ["deletes", (id) => inOtherApp("delete", id)],
    ["moves", (id) => inOtherApp("update", id, { email: newAddress() })],
    ["disables and deletes", (id) => inOtherApp("disable", id).then(() => inOtherApp("delete", id))],
  ])("that %s a member of staff keeps them out for good", async (_, act) => {
    const { id, email } = await create({ email: staffAddress() });
    await act(id);
    expect(await asStaff(email)).toBe("login_refused");
    await expireHistories(402);
    expect(await asStaff(email)).toBe("login_refused");
  });

  test("lets a person back in by adding them", async () => {
    const email = await shutOutAndDeleted();
    await inOtherApp("create", { email });
    expect([await asRecipient(email), await asStaff(email)]).toEqual(["opens", "in"]);
  });
});

test("the stack's own deletion keeps a member of staff out for good", async () => {
  const { id, email } = await create({ email: staffAddress() });
  await operate(id, "delete");
  await expireHistories(402);
  expect(await asStaff(email)).toBe("login_refused");
});

test("an account that the directory makes lifts no bar", async () => {
  const email = await shutOutAndDeleted();
  await stack.logIn(email);
  expect([await asRecipient(email), await asStaff(email)]).toEqual(["refused", "login_refused"]);
});

test.each([
  ["delete", (id) => operate(id, "delete")],
  ["move", (id) => moveTo(id)],
  ["disable and enable", (id) => operate(id, "disable", "enable")],
  ["delete and add", (id, email) => operate(id, "delete").then(() => create({ id, email }))],
])("the mailed link of a member of staff ends with a %s", async (_, act) => {
  const { id, email } = await create({ email: staffAddress() });
  const { browser } = await atDesk(email, "mailed");
  const { token } = stack.mailsTo(email).at(-1);
  await act(id, email);
  await browser.post("/login/auth", { sesame: token });
  expect(await isLoggedIn(browser)).toBe(false);
});

describe("users show and the admin page", () => {
  const adminPageOf = async (email) =>
    (await (await atDesk(staffAddress())).browser.get(`/admin/user?email=${encodeURIComponent(email)}`)).text;

  async function shutOutAndImportedUnverified() {
    const email = await shutOutAndDeleted();
    const file = scratchFile(`id,email,email_verified\nimported${++lastId},${email},false\n`, "a.csv");
    await stack.cliJson("users", "import", file);
    expect(await asStaff(email)).toBe("login_refused");
    return email;
  }

  test("the page names a bar", async () => {
    expect(await adminPageOf(await shutOutAndDeleted())).toMatch(/was disabled/);
  });

  test("the command names a bar on an address that an import has withheld", async () => {
    expect(await problemsOf(await shutOutAndImportedUnverified())).toMatch(/was disabled/);
  });

  test("the page names a bar on an address that an import has withheld", async () => {
    const page = await adminPageOf(await shutOutAndImportedUnverified());
    expect(page).toMatch(/an import left it off/);
    expect(/was disabled/.test(page)).toBe(true);
  });
});

describe("two operators at once", () => {
  test("a member of staff who is moved while an enable is finishing stays out at the old address", async () => {
    const { id, email } = await create({ email: staffAddress(), active: false });
    const [barred, enabled] = [gate(), gate()];
    let moving;
    // The move has barred the address and has yet to write the account, when the enable looks at the address.
    await overtake(
      stack,
      isCallOn("GetItem", "CLAIM#former#"),
      () => operate(id, "enable"),
      () => {
        moving = overtake(
          stack,
          isCallOn("UpdateItem", "USER"),
          () => moveTo(id),
          () => barred.open() ?? enabled.opened,
        );
        return barred.opened;
      },
    );
    enabled.open();
    expect((await moving).email).not.toBe(email);
    expect(await asStaff(email)).toBe("login_refused");
  });

  test("a slow deletion does not undo a later disable and delete at a former address", async () => {
    const ada = await stack.logIn();
    await stack.changeAddress(ada);
    await stack.drain();
    await overtake(
      stack,
      isCallOn("PutItem", "CLAIM#deleted#"),
      () => operate(ada.user.id, "delete"),
      () => operate(ada.user.id, "disable", "delete"),
    );
    expect(await asRecipient(ada.email)).toBe("refused");
  });

  function gate() {
    let open;
    const opened = new Promise((resolve) => {
      open = resolve;
    });
    return { open, opened };
  }
});

test("a session on a shared account that disabling has ended stays ended after the person's own deletion", async () => {
  const email = staffAddress();
  const { browser } = await atDesk(email);
  await operate((await create({ email })).id, "disable", "enable");
  expect(await isLoggedIn(browser)).toBe(false);
  await stack.redeploy({ providers: undefined });
  const own = await stack.logIn(email);
  const { code } = await stack.nextMail(email, () => own.post("/me/delete"));
  const deletion = await own.post("/me/delete", { code });
  await stack.redeploy({});
  expect([deletion.status, await isLoggedIn(browser)]).toEqual([200, false]);
});

describe("a person with two accounts from before their staff rule", () => {
  const people = [];
  beforeAll(async () => {
    await stack.redeploy({ providers: undefined });
    for (let count = 0; count < 3; count++) {
      const earlier = await stack.logIn(staffAddress());
      await stack.changeAddress(earlier);
      const later = await stack.logIn(earlier.email);
      people.push({ email: earlier.email, earlier: earlier.user.id, later: later.user.id });
    }
    await stack.redeploy({});
  });

  test.each(["later", "earlier"])(
    "gets no session on a shared account back when the %s one is disabled and enabled",
    async (which) => {
      const person = people.pop();
      const { browser } = await atDesk(person.email);
      expect(await isLoggedIn(browser)).toBe(true);
      await operate(person[which], "disable");
      expect(await isLoggedIn(browser)).toBe(false);
      await operate(person[which], "enable");
      expect(await isLoggedIn(browser)).toBe(false);
    },
  );

  test("cannot use a mailed link from before the earlier one was disabled and enabled", async () => {
    const { email, earlier } = people.pop();
    const { browser } = await atDesk(email, "mailed");
    const { token } = stack.mailsTo(email).at(-1);
    await operate(earlier, "disable", "enable");
    await browser.post("/login/auth", { sesame: token });
    expect(await isLoggedIn(browser)).toBe(false);
  });
});
