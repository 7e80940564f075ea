import { createHash, createHmac } from "node:crypto";
import { createContext, runInContext } from "node:vm";
import type { EdgeEvent, EdgeFields, EdgeRequest, EdgeResponse } from "../../edge/events";
import type { Incoming } from "../gateway/proxy-events";
import { headerOf } from "../gateway/proxy-events";
import type { Answer } from "../servers";

export type EdgeHandler = (event: EdgeEvent) => EdgeRequest | EdgeResponse;

/** Runs a CloudFront Function's code with nothing but the language, the functions' clock and `crypto`. */
export function edgeHandler(code: string, now: () => number): EdgeHandler {
  const sandbox = createContext({ require: () => ({ createHash, createHmac }), now });
  return runInContext(`Date.now = now;\n${code}\nhandler`, sandbox);
}

function fieldsOf(pairs: readonly (readonly [string, string])[]): EdgeFields {
  const values = new Map<string, { value: string }[]>();
  for (const [name, value] of pairs) values.set(name, [...(values.get(name) ?? []), { value }]);
  return Object.fromEntries(
    [...values].map(([name, all]) => [
      name,
      { value: all[0]?.value ?? "", multiValue: all.length > 1 ? all : undefined },
    ]),
  );
}

function pairsIn(text: string, separator: RegExp): [string, string][] {
  return text
    .split(separator)
    .filter(Boolean)
    .map((pair) => {
      const [name = "", ...value] = pair.split("=");
      return [name, value.join("=")];
    });
}

export function edgeRequestOf(request: Incoming): EdgeRequest {
  const headers = request.headers.map(([name, value]) => [name.toLowerCase(), value] as const);
  return {
    method: request.method,
    uri: request.path,
    querystring: fieldsOf(pairsIn(request.query, /&/)),
    headers: fieldsOf(headers.filter(([name]) => name !== "cookie")),
    cookies: fieldsOf(pairsIn(headerOf(request, "cookie") ?? "", /; */)),
  };
}

export function edgeResponseOf({ status, headers = {} }: Answer): EdgeResponse {
  const pairs = Object.entries(headers).flatMap(([name, values = []]) =>
    [values].flat().map((value) => [name, value] as const),
  );
  return { statusCode: status, headers: fieldsOf(pairs) };
}

export function answerOfEdge({ statusCode, headers, body }: EdgeResponse): Answer {
  const pairs = Object.entries(headers).map(([name, field]) => [
    name,
    field?.multiValue?.map(({ value }) => value) ?? field?.value,
  ]);
  return { status: statusCode, headers: Object.fromEntries(pairs), body };
}
