import {
  GetAccountCommand,
  GetConfigurationSetCommand,
  GetEmailIdentityCommand,
  SESv2Client,
} from "@aws-sdk/client-sesv2";
import { PATHS } from "../contract/routes";
import type { Result } from "./action";
import type { Operator } from "./connect";
import { countDeadLetters } from "./dead-letters";
import { unlessNotFound, usesSes } from "./ses-account";

interface Finding {
  readonly status: "ok" | "warning" | "failed" | "skipped";
  readonly detail: string;
  readonly fix?: string;
}

const ok = (detail: string): Finding => ({ status: "ok", detail });
const failed = (detail: string, fix: string): Finding => ({ status: "failed", detail, fix });
const warning = (detail: string, fix: string): Finding => ({ status: "warning", detail, fix });

/** The address and each domain above it, any of which lets SES send. */
function identityNames(address: string): string[] {
  const labels = address.split("@")[1]?.split(".") ?? [];
  return [address, ...labels.slice(0, -1).map((_, index) => labels.slice(index).join("."))];
}

function sesChecks({
  context: { config },
  clientSettings,
}: Operator): Record<string, () => Promise<Finding>> {
  const ses = new SESv2Client(clientSettings);
  const account = () => ses.send(new GetAccountCommand({}));
  const { from, configurationSet: ConfigurationSetName } = config;
  async function identities() {
    const found = [];
    // In turn, since SES allows one such call a second and the SDK's retries have to cover that.
    for (const EmailIdentity of identityNames(from)) {
      const identity = await ses.send(new GetEmailIdentityCommand({ EmailIdentity })).catch(unlessNotFound);
      if (identity) found.push({ name: EmailIdentity, ...identity });
    }
    return found;
  }
  let known: ReturnType<typeof identities> | undefined;

  return {
    sandbox: async () =>
      (await account()).ProductionAccessEnabled
        ? ok("SES has production access.")
        : failed(
            "SES is in the sandbox, and delivers only to verified addresses.",
            "Request production access in the SES console, under Account dashboard.",
          ),

    async sending() {
      const { SendingEnabled, EnforcementStatus } = await account();
      if (!SendingEnabled)
        return failed(
          "Sending is paused for the account.",
          "See the SES console's reputation page. If you paused it: aws sesv2 put-account-sending-attributes --sending-enabled",
        );
      const { SendingOptions } = await ses.send(new GetConfigurationSetCommand({ ConfigurationSetName }));
      if (SendingOptions?.SendingEnabled === false)
        return failed(
          "Sending is paused for the configuration set.",
          `aws sesv2 put-configuration-set-sending-options --configuration-set-name ${ConfigurationSetName} --sending-enabled`,
        );
      return EnforcementStatus === "PROBATION"
        ? warning("SES has the account under review.", "Answer the support case that AWS has opened.")
        : ok("Sending is enabled.");
    },

    async sender() {
      known ??= identities();
      const found = await known;
      const verified = found.find((identity) => identity.VerifiedForSendingStatus);
      if (verified) return ok(`${verified.name} is verified.`);
      return found[0]
        ? failed(
            `${found[0].name} is not verified yet.`,
            "Click the link in SES's mail for an address, or add the DKIM records for a domain.",
          )
        : failed(
            `SES knows neither ${from} nor its domain in this Region.`,
            'Set createSenderIdentity: "domain" and deploy, or verify it in the SES console.',
          );
    },

    async dkim() {
      known ??= identities();
      const found = await known;
      if (found.some(({ DkimAttributes: dkim }) => dkim?.Status === "SUCCESS" && dkim.SigningEnabled))
        return ok("Mail is signed with DKIM.");
      const domain = found.find(({ IdentityType }) => IdentityType === "DOMAIN");
      const { Status, Tokens = [], SigningHostedZone = "dkim.amazonses.com" } = domain?.DkimAttributes ?? {};
      const records = Tokens.map(
        (token) => `${token}._domainkey.${domain?.name} CNAME ${token}.${SigningHostedZone}`,
      );
      const fix =
        Status === "SUCCESS"
          ? "Turn DKIM signing on for the domain in the SES console."
          : records.length > 0
            ? `Add these DNS records: ${records.join("; ")}`
            : "Verify the sender's domain in SES, and add its DKIM records.";
      return warning("Mail is not signed with DKIM, and may land in spam.", fix);
    },
  };
}

function stackChecks(operator: Operator): Record<string, () => Promise<Finding>> {
  const { context } = operator;
  return {
    async storage() {
      await Promise.all([context.statelessFormats(), context.store.blocks.list()]);
      return ok("The table and the keys can be read.");
    },

    async "dead letters"() {
      const count = await countDeadLetters(operator);
      return count === 0
        ? ok("There are no dead letters.")
        : failed(
            `${count} mails could not be sent.`,
            'Put right what the log of "cdk-sesame send-mail" names, then run: sesame redrive',
          );
    },

    async "login page"() {
      const url = context.config.url + PATHS.login;
      const fix =
        "Check the domain's DNS record and certificate, and that publicUrl and basePath are what a browser sees.";
      try {
        const reply = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(15_000) });
        const isOurs =
          reply.status === 200 && reply.headers.get("content-security-policy")?.includes("form-action");
        return isOurs
          ? ok(`${url} answers.`)
          : failed(`${url} answers ${reply.status}, and not with the login page.`, fix);
      } catch (error) {
        const { cause, message } = error as Error & { cause?: { code?: string } };
        return failed(`${url} is unreachable (${cause?.code ?? message}).`, fix);
      }
    },
  };
}

export async function doctor(operator: Operator): Promise<Result> {
  const skipped = async (): Promise<Finding> => ({
    status: "skipped",
    detail: operator.hasSesAccount
      ? "Your own function sends the mail."
      : 'There is no SES account on this machine. "sesame dev --ses sandbox" imitates one.',
  });
  const checks = {
    ...(usesSes(operator) ? sesChecks(operator) : { SES: skipped }),
    ...stackChecks(operator),
  };
  const findings: (Finding & { check: string })[] = [];
  for (const [check, run] of Object.entries(checks)) {
    const finding = await run().catch((error: Error) =>
      failed(`It could not be checked: ${error.message}`, "Check that your AWS profile may make this call."),
    );
    findings.push({ check, ...finding });
  }
  const lines = findings.map(
    ({ check, status, detail, fix }) =>
      `${status.padEnd(8)} ${check}: ${detail}${fix ? `\n${" ".repeat(9)}Fix: ${fix}` : ""}`,
  );
  return {
    json: findings,
    text: lines.join("\n"),
    failed: findings.some(({ status }) => status === "failed"),
  };
}
