import type {
  GetAccountResponse,
  GetConfigurationSetResponse,
  GetEmailIdentityResponse,
  GetSuppressedDestinationResponse,
} from "@aws-sdk/client-sesv2";
import { checkStrangerIsRefused } from "../../lib/cli/doctor/site-check";
import { awsAnswer, awsError } from "../../lib/local/services/aws-endpoint";
import { escapeHtml } from "../../lib/wording/render";
import { newAddress } from "../support/basics";
import { callCli } from "../support/cli";
import { useExample } from "../support/stack";

const stack = useExample({ from: "login@mail.example.com" });
const ACCOUNT: GetAccountResponse = {
  ProductionAccessEnabled: true,
  SendingEnabled: true,
  EnforcementStatus: "HEALTHY",
};
const DOMAIN: GetEmailIdentityResponse = {
  IdentityType: "DOMAIN",
  VerifiedForSendingStatus: true,
  DkimAttributes: { Status: "SUCCESS", SigningEnabled: true },
};

interface Aws {
  account?: GetAccountResponse;
  set?: GetConfigurationSetResponse;
  identities?: Record<string, GetEmailIdentityResponse>;
  suppressed?: GetSuppressedDestinationResponse;
  url?: string;
  /** How many calls for the account SES turns away first. */
  throttles?: number;
}

function describedStack(url) {
  const members = Object.entries(stack.runtime.outputs).map(
    ([key, value]) =>
      `<member><OutputKey>${key}</OutputKey><OutputValue>${escapeHtml(value.replaceAll(stack.url, url))}</OutputValue></member>`,
  );
  const body = `<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs>${members.join("")}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`;
  return { status: 200, headers: { "content-type": "text/xml" }, body };
}

/** Runs a command with --stack. CloudFormation and SES's account calls have no stand-in, so their answers are given. */
function onStack(
  args,
  {
    account = ACCOUNT,
    set = {},
    identities = { "example.com": DOMAIN },
    suppressed,
    url = stack.url,
    throttles = 0,
  }: Aws = {},
) {
  const seen = [];
  stack.fault = (call) => {
    if (call.service === "cloudformation") return Promise.resolve(describedStack(url));
    if (call.service !== "ses") return undefined;
    seen.push(call.operation);
    const [, , , kind, name] = decodeURIComponent(call.path).split("/");
    if (kind === "account" && seen.length <= throttles)
      return Promise.resolve(awsError("TooManyRequestsException", "Slow down.", 429));
    const answer = {
      account,
      "configuration-sets": set,
      identities: identities[name],
      suppression: suppressed,
    }[kind];
    return Promise.resolve(answer ? awsAnswer(answer) : awsError("NotFoundException", "None.", 404));
  };
  Object.assign(process.env, { AWS_ENDPOINT_URL: stack.runtime.aws.url, AWS_ACCESS_KEY_ID: "operator" });
  return callCli([...args, "--stack", "Sesame", "--json"]).then(({ code, stdout }) => ({
    code,
    json: JSON.parse(stdout),
    seen,
  }));
}

test("a sound deployment passes every check", async () => {
  const { code, json } = await onStack(["doctor"]);
  expect([code, json.map(({ check, status }) => `${check} ${status}`)]).toEqual([
    0,
    ["sandbox ok", "sending ok", "sender ok", "dkim ok", "storage ok", "dead letters ok", "login page ok"],
  ]);
});

test("SES's throttling is waited out, and is no fault of the profile", async () => {
  process.env.AWS_MAX_ATTEMPTS = "1";
  try {
    expect((await onStack(["doctor"], { throttles: 3 })).json[0].status).toBe("ok");
    const { code, json } = await onStack(["doctor"], { throttles: 6 });
    expect([code, json[0].status, json[0].fix]).toEqual([
      0,
      "warning",
      expect.stringContaining("throttling"),
    ]);
  } finally {
    delete process.env.AWS_MAX_ATTEMPTS;
  }
});

const pendingDomain = {
  ...DOMAIN,
  VerifiedForSendingStatus: false,
  DkimAttributes: { Status: "PENDING", Tokens: ["abc"] },
};

test.each([
  ["sandbox", "failed", /production access/, { account: { ...ACCOUNT, ProductionAccessEnabled: false } }],
  ["sending", "failed", /put-account-sending-attributes/, { account: { ...ACCOUNT, SendingEnabled: false } }],
  [
    "sending",
    "failed",
    /put-configuration-set-sending-options/,
    { set: { SendingOptions: { SendingEnabled: false } } },
  ],
  ["sender", "failed", /createSenderIdentity/, { identities: {} }],
  ["sender", "failed", /DKIM records/, { identities: { "example.com": pendingDomain } }],
  [
    "dkim",
    "warning",
    /abc._domainkey.example.com CNAME abc.dkim.amazonses.com/,
    {
      identities: {
        "example.com": pendingDomain,
        "login@mail.example.com": { IdentityType: "EMAIL_ADDRESS", VerifiedForSendingStatus: true },
      },
    },
  ],
  ["login page", "failed", /DNS/, { url: "http://127.0.0.1:9" }],
])("%s is %s, with the fix %s", async (check, status, fix, aws) => {
  const { code, json } = await onStack(["doctor"], aws);
  expect(json).toContainEqual({ check, status, detail: expect.any(String), fix: expect.stringMatching(fix) });
  expect(code).toBe(status === "failed" ? 1 : 0);
});

test("SES's own suppression list is shown, and lifted", async () => {
  const { email } = (await onStack(["users", "add", newAddress()])).json;
  const suppressed = {
    SuppressedDestination: { EmailAddress: email, Reason: "BOUNCE", LastUpdateTime: undefined },
  } satisfies GetSuppressedDestinationResponse;
  expect((await onStack(["users", "show", email], { suppressed })).json.problems).toEqual([
    expect.stringContaining("SES's own list"),
  ]);
  const { code, seen } = await onStack(["users", "unsuppress", email]);
  expect([code, seen]).toEqual([0, [`DELETE /v2/email/suppression/addresses/${encodeURIComponent(email)}`]]);
});

test("a dead letter is found, and sent after a redrive", async () => {
  const { to, link } = await stack.ask(stack.client(), newAddress());
  const { MessageBody } = stack.calls.findLast(({ operation }) => operation === "SendMessage").input;
  const deadLetters = stack.runtime.deployment
    .all("AWS::SQS::Queue")
    .find(({ properties }) => !properties.RedrivePolicy);
  await stack.runtime.aws.call("sqs", "SendMessage", { QueueUrl: deadLetters.ref, MessageBody });
  expect(await stack.cli("doctor")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/failed +dead letters: 1 .*\n +Fix: .*sesame redrive/),
  });
  expect(
    (await stack.nextMail(to, async () => expect((await stack.cliJson("redrive")).moved).toBe(1))).link,
  ).toBe(link);
  expect((await stack.cli("doctor")).code).toBe(0);
});

test("a site that answers a stranger, or does not answer, fails its check", async () => {
  const check = (url) => checkStrangerIsRefused({ url, probePath: "/login" });
  expect(await check(stack.origin)).toMatchObject({
    status: "failed",
    detail: expect.stringContaining("with 200"),
  });
  expect(await check("http://127.0.0.1:9")).toMatchObject({
    status: "failed",
    fix: expect.stringContaining("DNS"),
  });
});
