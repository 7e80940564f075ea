import { Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { SMS } from "../support/sms";
import { backend, integrationOf, newApp, PROPS } from "../support/user-app";

function stackWith(props, define) {
  const stack = new Stack(newApp(), "App");
  const sesame = new Sesame(stack, "Auth", { ...PROPS, ...props });
  define?.(stack, sesame);
  return stack;
}
const templateText = (props) => JSON.stringify(Template.fromStack(stackWith(props)));
const PUBLIC = { publicUrl: "https://login.example.com" };

test("each setting brings its own resources and rights, and without it there are none", () => {
  const words = [/passkey/i, /sms-voice/, /me\/phone/, /TextsBlocked/];
  const found = (props) => {
    const text = templateText(props);
    return words.map((word) => word.test(text));
  };
  expect(found({})).toEqual([false, false, false, false]);
  expect(found({ passkeys: {} })).toEqual([true, false, false, false]);
  expect(found({ sms: SMS })).toEqual([false, true, true, true]);
});

test("a sender that is given by its ARN is the only one allowed", () => {
  const originationIdentity = "arn:aws:sms-voice:us-east-1:111122223333:pool/pool-1";
  const text = templateText({ sms: { ...SMS, originationIdentity } });
  expect([text.includes(originationIdentity), /(pool|sender-id|phone-number)\/\*/.test(text)]).toEqual([
    true,
    false,
  ]);
});

test("passkeys on an execute-api host get a warning", () => {
  const warnings = (props) =>
    Annotations.fromStack(stackWith({ passkeys: {}, ...props })).findWarning(
      "*",
      Match.stringLikeRegexp("execute-api host"),
    );
  expect([warnings({}).length, warnings(PUBLIC).length]).toEqual([1, 0]);
});

test("an admin page that demands a passkey warns if a mailbox could add one", () => {
  const warnings = (requiredForGroups) => {
    const admin = { group: "support", methods: ["passkey"] };
    const stack = stackWith({ ...PUBLIC, admin, passkeys: { requiredForGroups } });
    return Annotations.fromStack(stack).findWarning("*", Match.stringLikeRegexp("requiredForGroups")).length;
  };
  expect([warnings([]), warnings(["support"])]).toEqual([1, 0]);
});

test.each([
  [{ sms: { countries: ["GB"], originationIdentity: "My Shop" } }, /originationIdentity.*no space/],
  [{ sms: { originationIdentity: "x" } }, /sms.countries.*required/],
  [{ sms: { ...SMS, countries: ["UK"] } }, /sms.countries.*"UK"/],
  [{ sms: { countries: ["GB"] } }, /sms.originationIdentity.*required/],
  [{ sms: { ...SMS, defaultCountry: "FR" } }, /sms.defaultCountry/],
  [{ sms: { ...SMS, textsPerDay: 0 } }, /sms.textsPerDay/],
  [{ ...PUBLIC, passkeys: { relyingPartyId: "example.org" } }, /passkeys.relyingPartyId/],
  [{ passkeys: { required: true } }, /required/],
  [{ admin: { group: "support", methods: ["passkey"] } }, /passkeys are off/],
])("%j is refused", (props, message) => {
  expect(() => stackWith(props)).toThrow(message);
});

test.each([
  [{ methods: ["passkey"] }, /passkeys are off/],
  [{ methods: [] }, /nobody could pass/],
  [{ methods: ["password"] }, /methods/],
  [{ methods: ["link"], scope: "doc" }, /no effect on a share link/],
])("a route with %j is refused", (options, message) => {
  const define = (stack, sesame) => {
    const authorizer = new SesameAuthorizer(stack, "Guard", { sesame }).http(options);
    sesame.api.addRoutes({
      path: "/x",
      integration: integrationOf(backend(stack, "echo", "echo")),
      authorizer,
    });
  };
  expect(() => Template.fromStack(stackWith({}, define))).toThrow(message);
});
