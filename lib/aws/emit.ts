import { randomUUID } from "node:crypto";
import { iso } from "../auth/core/iso";
import type { Context } from "../auth/core/ports";
import { EVENT_METRICS, type Happening, type SesameEvent } from "../contract/events";

interface Publisher {
  publish(bus: string, events: SesameEvent[]): Promise<SesameEvent[]>;
}

/** The log comes first, so that it has even the events that the bus never gets. */
export async function emit(
  { config, log, now }: Pick<Context, "config" | "log" | "now">,
  bus: Publisher,
  happenings: readonly Happening[],
): Promise<void> {
  const common = { version: 1, time: iso(now()), issuer: config.url } as const;
  const events = happenings.map((happening): SesameEvent => ({ ...happening, ...common, id: randomUUID() }));
  for (const event of events) log.count(EVENT_METRICS[event.type], { message: event.type, ...event });
  let cause: unknown = "The bus refused it.";
  const lost = await bus.publish(config.eventBusArn, events).catch((error: unknown) => {
    cause = error;
    return events;
  });
  if (lost.length > 0) log.error("an event was not published", cause);
  for (const { id } of lost) log.count("EventsLost", { id });
}
