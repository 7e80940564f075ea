import { SESv2Client, SendEmailCommand } from "@aws-sdk/client-sesv2";
import { errorName } from "../auth/core/errors";
import type { SendMailConfig } from "../contract/config";
import type { Mailer } from "../mail/deliver";
import { formatMailbox } from "../mail/mailbox";
import { CLIENT_OPTIONS } from "./client-options";
import { lambdaSettings } from "./lambda-settings";

/** Sending the same message again cannot help. Everything else may pass, or be put right by an operator. */
const PERMANENT = new Set(["MessageRejected", "BadRequestException"]);

const utf8 = (Data: string) => ({ Data, Charset: "UTF-8" });

export function sesMailer(config: SendMailConfig): Mailer {
  const client = new SESv2Client({ ...CLIENT_OPTIONS, ...lambdaSettings() });
  return {
    async send({ to, subject, text, html, requestId, requestedAt }) {
      const command = new SendEmailCommand({
        FromEmailAddress: formatMailbox(config.from, config.senderName),
        Destination: { ToAddresses: [to] },
        ReplyToAddresses: config.replyTo ? [config.replyTo] : undefined,
        ConfigurationSetName: config.configurationSet,
        // They come back with a bounce or a complaint.
        EmailTags: [
          { Name: "request", Value: requestId },
          { Name: "requested", Value: String(requestedAt) },
        ],
        // Tracking would send the link through a redirector, and write the token into click events.
        ConfigurationOverrides: {
          Tracking: { ClickTrackingEnabled: "DISABLED", OpenTrackingEnabled: "DISABLED" },
        },
        Content: {
          Simple: {
            Subject: utf8(subject),
            Body: { Text: utf8(text), Html: utf8(html) },
            Headers: [
              { Name: "Auto-Submitted", Value: "auto-generated" },
              // With a subject of its own, this keeps Gmail from folding the mail under an earlier one.
              { Name: "X-Entity-Ref-ID", Value: requestId },
            ],
          },
        },
      });
      await client.send(command);
    },
    isPermanent: (error) => PERMANENT.has(errorName(error) ?? ""),
  };
}
