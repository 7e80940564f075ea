import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { type ClientSettings, timeoutsOf } from "./client-options";
import type { Services } from "./context";
import { EVENT_BRIDGE, eventPublisher } from "./event-publisher";

export function sdkEventPublisher(settings: ClientSettings): Services["publish"] {
  const { maxAttempts, timeoutMs } = EVENT_BRIDGE;
  const client = new EventBridgeClient({ maxAttempts, requestHandler: timeoutsOf(timeoutMs), ...settings });
  return eventPublisher((input) => client.send(new PutEventsCommand(input)));
}
