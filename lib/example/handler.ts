import type { APIGatewayProxyEventV2 as Event, APIGatewayProxyStructuredResultV2 as Reply } from "aws-lambda";
import { guarded, type Identity, type LinkInfo, links, SesameError } from "cdk-sesame/runtime";
import { type Body, readBody, textField } from "./body";
import { HOME_PATHS } from "./home-paths";
import { html, json, noContent, Refusal, redirect, wantsJson } from "./http";
import { listPage, messagePage, newLinkPage, sharedPage } from "./pages";
import { shareOptions } from "./share-options";
import { addBooking, type Booking, findBooking, listBookings } from "./store";

function userIdOf({ userId }: Identity): string {
  if (!userId) throw new Refusal(403, "forbidden", "A share link does not allow this.");
  return userId;
}

async function bookingOf(ownerId: string, event: Event): Promise<Booking> {
  const booking = await findBooking(ownerId, event.pathParameters?.id ?? "");
  if (!booking) throw new Refusal(404, "not_found", "There is no such booking.");
  return booking;
}

async function allLinks(ownerId: string, cursor?: string): Promise<LinkInfo[]> {
  const page = await links.list({ ownerId, cursor, limit: 1000 });
  return page.cursor ? [...page.links, ...(await allLinks(ownerId, page.cursor))] : page.links;
}

async function revoke(event: Event, identity: Identity): Promise<void> {
  const { ownerId, id } = await bookingOf(userIdOf(identity), event);
  const revoked = await links.revoke({
    ownerId,
    id: event.pathParameters?.linkId ?? "",
    scope: `booking:${id}`,
  });
  if (!revoked) throw new Refusal(404, "not_found", "This booking has no such link.");
}

const ROUTES: Record<string, (event: Event, identity: Identity, body: Body) => Promise<Reply>> = {
  async "GET /bookings"(event, identity) {
    const ownerId = userIdOf(identity);
    const bookings = await listBookings(ownerId);
    if (wantsJson(event))
      return json(
        200,
        bookings.map(({ id, name }) => ({ id, name })),
      );
    return html(
      200,
      listPage(identity.kind === "link" ? undefined : identity.email, bookings, await allLinks(ownerId)),
    );
  },

  async "POST /bookings"(event, identity, body) {
    const ownerId = userIdOf(identity);
    const name = textField(body, "name");
    if (!name) throw new Refusal(400, "invalid_request", '"name" is missing.');
    const { id } = await addBooking(ownerId, name);
    return wantsJson(event) ? json(201, { id }) : redirect("/bookings");
  },

  async "POST /bookings/{id}/links"(event, identity, body) {
    const booking = await bookingOf(userIdOf(identity), event);
    const options = shareOptions(event, body);
    const link = await links.create({
      ownerId: booking.ownerId,
      scope: `booking:${booking.id}`,
      url: `/bookings/${booking.id}/share`,
      ...options,
    });
    return wantsJson(event)
      ? json(201, { id: link.id, url: link.url })
      : html(201, newLinkPage(booking, link, options.send !== undefined));
  },

  "DELETE /bookings/{id}/links/{linkId}": (event, identity) => revoke(event, identity).then(noContent),

  "POST /bookings/{id}/links/{linkId}/revoke": (event, identity) =>
    revoke(event, identity).then(() => redirect("/bookings")),

  async "GET /bookings/{id}/share"(event, identity) {
    if (identity.kind !== "link") throw new Refusal(403, "forbidden", "This page takes a share link.");
    const booking = await bookingOf(identity.ownerId, event);
    return wantsJson(event)
      ? json(200, { id: booking.id, name: booking.name, recipient: identity.recipient })
      : html(200, sharedPage(booking, identity.recipient));
  },
};

function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof SesameError && error.code === "invalid_argument")
    return new Refusal(400, "invalid_request", error.message);
  if (error instanceof SesameError && error.code === "rate_limited")
    return new Refusal(429, error.code, error.message);
  console.error(String(error));
  return new Refusal(503, "unavailable", "The service is unavailable right now. Try again in a moment.");
}

const serve = guarded(async (event: Event, identity): Promise<Reply> => {
  try {
    const route = ROUTES[event.routeKey];
    if (!route) throw new Refusal(404, "not_found", "There is no such page.");
    return await route(event, identity, readBody(event));
  } catch (thrown) {
    const { status, error, message } = refusalFor(thrown);
    return wantsJson(event) ? json(status, { error, message }) : html(status, messagePage(message));
  }
});

export async function handler(event: Event): Promise<Reply> {
  return HOME_PATHS.includes(event.routeKey.replace("GET ", "")) ? redirect("/bookings") : serve(event);
}
