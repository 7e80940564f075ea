import type { Deployment } from "../deployment";
import type { BusEvent } from "./events";

export interface SentMail {
  readonly Destination?: { ToAddresses?: string[] };
  readonly ConfigurationSetName?: string;
  readonly EmailTags?: { Name: string; Value: string }[];
}

interface DestinationProperties {
  readonly ConfigurationSetName: string;
  readonly EventDestination: {
    Enabled?: boolean;
    MatchingEventTypes: string[];
    EventBridgeDestination?: object;
  };
}

const BOUNCES: Readonly<Record<string, object | undefined>> = {
  bounce: { bounceType: "Permanent", bounceSubType: "General" },
  suppressionlist: { bounceType: "Permanent", bounceSubType: "Suppressed" },
  ooto: { bounceType: "Transient", bounceSubType: "General" },
};

/** The event that SES would publish for a mail to its simulator, if the configuration set asks for it. */
export function simulatedFeedback(
  deployment: Deployment,
  { Destination, ConfigurationSetName, EmailTags = [] }: SentMail,
): BusEvent | undefined {
  const [emailAddress = ""] = Destination?.ToAddresses ?? [];
  const scenario = /^(bounce|suppressionlist|ooto|complaint)(\+.*)?@simulator\.amazonses\.com$/.exec(
    emailAddress,
  )?.[1];
  if (!scenario) return undefined;
  const bounce = BOUNCES[scenario];
  const published = deployment
    .all<DestinationProperties>("AWS::SES::ConfigurationSetEventDestination")
    .filter(({ properties }) => properties.ConfigurationSetName === ConfigurationSetName)
    .map(({ properties }) => properties.EventDestination)
    .some(
      (target) =>
        target.Enabled &&
        target.EventBridgeDestination &&
        target.MatchingEventTypes.includes(bounce ? "bounce" : "complaint"),
    );
  if (!published) return undefined;

  const tags = Object.fromEntries(EmailTags.map(({ Name, Value }) => [Name, [Value]]));
  const mail = {
    destination: [emailAddress],
    tags: { ...tags, "ses:configuration-set": [ConfigurationSetName] },
  };
  const detail = bounce
    ? { eventType: "Bounce", mail, bounce: { ...bounce, bouncedRecipients: [{ emailAddress }] } }
    : {
        eventType: "Complaint",
        mail,
        complaint: { complaintFeedbackType: "abuse", complainedRecipients: [{ emailAddress }] },
      };
  return { source: "aws.ses", "detail-type": bounce ? "Email Bounced" : "Email Complaint Received", detail };
}
