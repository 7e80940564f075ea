import type { APIGatewayProxyEventV2 as Event } from "aws-lambda";
import type { CreateLinkOptions } from "cdk-sesame/runtime";
import type { Body } from "./body";
import { flagField, textField } from "./body";
import { Refusal } from "./http";

type ShareOptions = Pick<CreateLinkOptions, "label" | "confirm" | "maxUses" | "recipient" | "send">;

/** What the share form, or a script's JSON, asks for. `links.create` checks the values. */
export function shareOptions(event: Event, body: Body): ShareOptions {
  const message = body.get("message") || undefined;
  const isSent = flagField(body, "send");
  if (message !== undefined && !isSent)
    throw new Refusal(400, "invalid_request", "A message needs the link to be sent by email.");
  const maxUses = body.get("maxUses") ?? "";
  return {
    label: textField(body, "label"),
    confirm: flagField(body, "confirm") || undefined,
    maxUses: maxUses === "" ? undefined : Number(maxUses),
    recipient: textField(body, "recipient") || undefined,
    send: isSent
      ? { message: message as string | undefined, language: event.headers["accept-language"]?.slice(0, 200) }
      : undefined,
  };
}
