import { REGION } from "../deployment";
import type { Answer } from "../servers";
import { type AwsCall, awsAnswer, awsError } from "./aws-endpoint";

export const SES_MODES = ["production", "sandbox", "unverified"] as const;
/** In `sandbox`, only the sender's domain is verified. In `unverified`, the account has left the sandbox and nothing is. */
export type SesMode = (typeof SES_MODES)[number];

interface SendEmailInput {
  readonly FromEmailAddress?: string;
  readonly Destination?: { readonly ToAddresses?: readonly string[] };
}

const bareAddress = (mailbox: string): string => /<(.*)>$/.exec(mailbox)?.[1] ?? mailbox;
const domainOf = (address: string): string => address.slice(address.lastIndexOf("@") + 1);

/** What SES knows about an account, which the stand-in for sending does not imitate. */
export class SesAccount {
  constructor(
    private readonly mode: SesMode,
    private readonly senders: () => readonly string[],
  ) {}

  /** There is no answer for a mail that may be sent. */
  answer(call: AwsCall): Answer | undefined {
    const [, , , resource, name = ""] = decodeURIComponent(call.path).split("/");
    if (resource === "outbound-emails") return this.refusal(call.input);
    if (resource === "configuration-sets") return awsAnswer({ SendingOptions: { SendingEnabled: true } });
    if (resource === "account")
      return awsAnswer({ ProductionAccessEnabled: this.mode !== "sandbox", SendingEnabled: true });
    if (resource === "identities" && this.isVerified(name)) {
      const DkimAttributes = { Status: "SUCCESS", SigningEnabled: true };
      return awsAnswer({ IdentityType: "DOMAIN", VerifiedForSendingStatus: true, DkimAttributes });
    }
    return awsError("NotFoundException", "It does not exist.", 404);
  }

  private isVerified(domain: string): boolean {
    return this.mode !== "unverified" && this.senders().map(domainOf).includes(domain);
  }

  private refusal({ FromEmailAddress = "", Destination }: SendEmailInput): Answer | undefined {
    const recipients = this.mode === "sandbox" ? (Destination?.ToAddresses ?? []) : [];
    const failed = [FromEmailAddress, ...recipients]
      .map(bareAddress)
      .filter(
        (address) => domainOf(address) !== "simulator.amazonses.com" && !this.isVerified(domainOf(address)),
      );
    if (failed.length === 0) return undefined;
    const where = `The following identities failed the check in region ${REGION.toUpperCase()}`;
    return awsError("MessageRejected", `Email address is not verified. ${where}: ${failed.join(", ")}`);
  }
}
