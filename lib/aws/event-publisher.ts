import type { PutEventsRequest, PutEventsResponse } from "@aws-sdk/client-eventbridge";
import { EVENT_SOURCE, type SesameEvent } from "../contract/events";
import type { Services } from "./context";
import type { JsonService } from "./lean-client";

export const EVENT_BRIDGE = {
  name: "events",
  endpointVariable: "AWS_ENDPOINT_URL_EVENTBRIDGE",
  target: "AWSEvents",
  contentType: "application/x-amz-json-1.1",
  // Few and short, since a person's login waits for them.
  maxAttempts: 2,
  timeoutMs: 800,
} satisfies JsonService;

/** Gives a function that publishes up to ten events, and returns those that the bus did not take. */
export function eventPublisher(
  putEvents: (input: PutEventsRequest) => Promise<PutEventsResponse>,
): Services["publish"] {
  async function put(EventBusName: string, events: SesameEvent[]): Promise<SesameEvent[]> {
    const Entries = events.map((event) => ({
      EventBusName,
      Source: EVENT_SOURCE,
      DetailType: event.type,
      Detail: JSON.stringify(event),
    }));
    const reply = await putEvents({ Entries });
    // The call succeeds even when entries fail, so no client retries those.
    return reply.FailedEntryCount ? events.filter((_, index) => reply.Entries?.[index]?.ErrorCode) : [];
  }

  return async (bus, events) => {
    const failed = await put(bus, events);
    return failed.length > 0 ? put(bus, failed) : [];
  };
}
