import { Stack } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { awsError } from "../../lib/local/services/aws-endpoint";
import { newAddress } from "../support/basics";
import { useProviders } from "../support/oidc";
import { backend, integrationOf } from "../support/user-app";

const stack = useProviders({ work: {} }, undefined, (first, sesame) => {
  const scope = new Stack(first.node.root, "Other");
  const imported = Sesame.fromAttributes(scope, "Auth", {
    tableArn: sesame.table.tableArn,
    keysArn: sesame.keys.secretArn,
    publicUrl: sesame.url,
    linkPolicy: { deniedGroups: ["outsiders"] },
  });
  new HttpApi(scope, "Other").addRoutes({
    path: "/page",
    integration: integrationOf(backend(scope, "echo", "echo")),
    authorizer: new SesameAuthorizer(scope, "Guard", { sesame: imported }).http(),
  });
  imported.grantAuthenticate(backend(scope, "otherChecker", "call"));
});
afterEach(() => stack.redeploy({}));

const statusFor = async (browser) => (await browser.get(`${stack.apiOrigin("Other")}/page`)).status;

async function admits(browser) {
  const cookie = [...browser.cookies].map((pair) => pair.join("=")).join("; ");
  const event = { httpMethod: "GET", headers: { cookie } };
  const user = await stack.callAs("otherChecker", "getUser", event);
  return { guard: (await statusFor(browser)) === 200, getUser: Boolean(user) };
}

const BOTH = { guard: true, getUser: true };
const NEITHER = { guard: false, getUser: false };

async function memberOf(group) {
  const browser = await stack.logIn();
  await stack.call("users.update", browser.user.id, { groups: [group] });
  return browser;
}

test("another app refuses a session once its provider is removed", async () => {
  const account = await stack.account({ email: newAddress(), email_verified: true });
  const { browser } = await stack.through("work", account);
  const byMail = await stack.logIn();
  expect(await admits(browser)).toEqual(BOTH);
  await stack.redeploy({ providers: [] });
  expect([await admits(browser), await admits(byMail)]).toEqual([NEITHER, BOTH]);
});

test("it follows denied groups that it has not repeated, and keeps its own", async () => {
  const [contractor, outsider] = [await memberOf("{{contractors}}"), await memberOf("outsiders")];
  expect([await admits(contractor), await admits(outsider)]).toEqual([BOTH, NEITHER]);
  await stack.redeploy({ linkPolicy: { deniedGroups: ["{{contractors}}"] } });
  expect([await admits(contractor), await admits(outsider)]).toEqual([NEITHER, NEITHER]);
});

test("it may read passkeys once the stack requires them", async () => {
  const member = await memberOf("support");
  await stack.redeploy({ passkeys: { requiredForGroups: ["support"] } });
  const calls = await stack.callsDuring(async () => expect(await admits(member)).toEqual(BOTH));
  expect(calls.filter(({ input }) => input.Key?.pk.S.startsWith("PASSKEYS#"))).toHaveLength(2);
});

test("it does without the rules if the stack publishes none, and fails closed after five minutes of an outage", async () => {
  const browser = await stack.logIn();
  const answerWith = (error) => {
    stack.fault = ({ service }) => (service === "ssm" ? Promise.resolve(error) : undefined);
  };
  answerWith(awsError("ParameterNotFound", ""));
  expect(await statusFor(browser)).toBe(200);
  answerWith(awsError("AccessDeniedException", ""));
  stack.advance(61);
  expect(await statusFor(browser)).toBe(200);
  stack.advance(240);
  expect(await statusFor(browser)).toBe(500);
});
