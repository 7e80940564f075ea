import { close, LOOPBACK, portOf, send } from "../servers";
import { type AwsEndpoint, awsError, notLocal } from "./aws-endpoint";
import { loadStandIns } from "./load-stand-ins";
import type { SentMail } from "./mail-simulator";
import type { SesAccount } from "./ses-account";

export interface Mail {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

interface SendEmailInput extends SentMail {
  readonly Content?: {
    Simple?: { Subject: { Data: string }; Body: { Text?: { Data: string }; Html?: { Data: string } } };
  };
}

/** Starts the SES stand-in, and reports each mail that it accepts. */
export async function startSes(
  aws: AwsEndpoint,
  account: SesAccount | undefined,
  onMail: (mail: Mail, sent: SentMail) => void,
): Promise<() => Promise<void>> {
  // With this set, the stand-in would pass mail on to a real server.
  delete process.env.SMTP_TRANSPORT;
  const server = await loadStandIns().startSesServer({ host: LOOPBACK, port: 0 });
  server.keepAliveTimeout = 600_000;
  const port = portOf(server);

  aws.services.set("ses", async (call) => {
    if (!call.path.startsWith("/v2/")) return notLocal(call);
    if (call.path.startsWith("/v2/email/suppression/"))
      return awsError("NotFoundException", "The list is empty here.", 404);
    const answer = account?.answer(call) ?? (await send(port, call));
    const { Destination, Content }: SendEmailInput = call.input;
    if (answer.status === 200 && Content?.Simple) {
      const { Subject, Body } = Content.Simple;
      const to = Destination?.ToAddresses?.join(", ") ?? "";
      onMail(
        { to, subject: Subject.Data, text: Body.Text?.Data ?? "", html: Body.Html?.Data ?? "" },
        call.input,
      );
    }
    return answer;
  });
  return () => close(server);
}
