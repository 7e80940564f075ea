import {
  GetAccountCommand,
  type GetAccountResponse,
  GetConfigurationSetCommand,
  GetEmailIdentityCommand,
  type GetEmailIdentityResponse,
  type SESv2Client,
} from "@aws-sdk/client-sesv2";
import { unlessNotFound } from "../../aws/ses-suppressions";
import type { Operator } from "../connect";
import { type Finding, failed, ok, warning } from "../findings";
import { patientSes } from "./ses-client";

/** The address and each domain above it, any of which lets SES send. */
function identityNames(address: string): string[] {
  const labels = address.split("@")[1]?.split(".") ?? [];
  return [address, ...labels.slice(0, -1).map((_, index) => labels.slice(index).join("."))];
}

type Identity = GetEmailIdentityResponse & { readonly name: string };

/** What SES knows of the address and of the domains above it. */
export async function identitiesFor(ses: SESv2Client, address: string): Promise<Identity[]> {
  const found: Identity[] = [];
  // In turn, since SES allows one such call a second.
  for (const EmailIdentity of identityNames(address)) {
    const identity = await ses.send(new GetEmailIdentityCommand({ EmailIdentity })).catch(unlessNotFound);
    if (identity) found.push({ name: EmailIdentity, ...identity });
  }
  return found;
}

export function sesChecks(
  operator: Operator,
): Record<"sandbox" | "sending" | "sender" | "dkim", () => Promise<Finding>> {
  const ses = patientSes(operator);
  let accountRead: Promise<GetAccountResponse> | undefined;
  function account(): Promise<GetAccountResponse> {
    accountRead ??= ses.send(new GetAccountCommand({}));
    return accountRead;
  }
  const { from, configurationSet: ConfigurationSetName } = operator.context.config;
  let known: Promise<Identity[]> | undefined;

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
      known ??= identitiesFor(ses, from);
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
      known ??= identitiesFor(ses, from);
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
