import type { Functions } from "../functions";
import { jsonAnswer } from "../servers";
import { notLocal, type Service } from "./aws-endpoint";

/** Lambda's `Invoke`, for the app's own functions. */
export function lambdaService(functions: Functions): Service {
  return async (call) => {
    const target = /^\/2015-03-31\/functions\/([^/]+)\/invocations/.exec(call.path)?.[1];
    if (!target) return notLocal(call);
    try {
      return jsonAnswer(
        200,
        await functions.invoke(decodeURIComponent(target), JSON.parse(String(call.body) || "{}")),
      );
    } catch (error) {
      return {
        status: 200,
        headers: { "x-amz-function-error": "Unhandled" },
        body: JSON.stringify({ errorMessage: (error as Error).message }),
      };
    }
  };
}
