import type { MailFailure } from "../../../contract/events";
import type { Context, LoginContext } from "../../core/ports";
import { newRecordId } from "../../core/record-tokens";
import type { CodeMailRequest, PhoneProofRequest } from "../../core/requests";
import type { Result } from "../../core/result";
import { refused } from "../../core/result";
import { pinnedKey } from "./pinned-state";

// The codes that one browser or session has asked for, for one purpose. A code is of no use in another series.

type SeriesRequest = CodeMailRequest | PhoneProofRequest;

/** A slow message can arrive after the person has asked again. */
const CODES_ACCEPTED = 3;

/** The series' last requests that have not expired, newest first. */
export async function liveInSeries<Kind extends SeriesRequest["kind"]>(
  { store, now }: Context,
  kind: Kind,
  series: string,
): Promise<Extract<SeriesRequest, { kind: Kind }>[]> {
  const requests: SeriesRequest[] = [];
  let requestId = await store.requests.newestId(`${kind} ${series}`);
  while (requestId && requests.length < CODES_ACCEPTED) {
    const { request } = await store.lookup({ requestId });
    if (request?.kind !== kind || now() >= request.expiresAt) break;
    requests.push(request as SeriesRequest);
    requestId = (request as SeriesRequest).previousId;
  }
  return requests as Extract<SeriesRequest, { kind: Kind }>[];
}

type Content<Request> = Request extends unknown
  ? Omit<Request, "id" | "createdAt" | "expiresAt" | "previousId" | "pin">
  : never;

/** Stores a new request as the series' newest, and gives its id. */
export async function addToSeries(
  context: LoginContext,
  series: string,
  content: Content<SeriesRequest>,
): Promise<string> {
  const { requests } = context.store;
  const name = `${content.kind} ${series}`;
  const now = context.now();
  const request: SeriesRequest = {
    ...content,
    id: newRecordId(),
    createdAt: now,
    expiresAt: now + context.config.linkMaxAge * 1000,
    previousId: await requests.newestId(name),
    pin: { keyId: (await context.v3()).ring.current.id },
  };
  await requests.put(request);
  await requests.markNewest(name, request);
  return request.id;
}

/** Ends all of the series' codes. */
export function endSeries(
  { store, config, now }: Context,
  kind: SeriesRequest["kind"],
  series: string,
): Promise<void> {
  return store.requests.markNewest(`${kind} ${series}`, {
    id: "",
    expiresAt: now() + config.linkMaxAge * 1000,
  });
}

/** The code for a request's mail. Every delivery gives the same one. */
export async function mailedCodeOf(
  context: LoginContext,
  request: CodeMailRequest,
): Promise<Result<{ readonly code: string }, MailFailure>> {
  if (context.now() >= request.expiresAt) return refused("too_old");
  const key = await pinnedKey(context, request.pin);
  return key ? { ok: true, code: key.code(request.id) } : refused("superseded");
}
