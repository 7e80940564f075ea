import { EventEmitter } from "node:events";
import type { Server } from "node:http";
import type { Answer, Outgoing } from "./servers";

/**
 * Hands a request to a server's listener with no socket between, which halves the cost of a call. The request and
 * the response have only the few members that dynalite uses.
 */
export function callDirectly(server: Server, { method, path, headers, body }: Outgoing): Promise<Answer> {
  return new Promise((resolve) => {
    const request = Object.assign(new EventEmitter(), { method, url: path, headers });
    const answerHeaders: Record<string, string> = {};
    const response = {
      statusCode: 200,
      setHeader(name: string, value: unknown) {
        answerHeaders[name.toLowerCase()] = String(value);
      },
      end: (content?: string) =>
        resolve({ status: response.statusCode, headers: answerHeaders, body: content }),
    };
    server.emit("request", request, response);
    request.emit("data", Buffer.from(body));
    request.emit("end");
  });
}
