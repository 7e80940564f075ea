import { tidyToken } from "../../auth/core/link-token";
import type { LoginContext } from "../../auth/core/ports";
import { parseCode } from "../../auth/login/requests/codes";
import { readUndoLink, undoEmailChange } from "../../auth/support/undo-link";
import type { View } from "../../wording/render";
import type { Exchange, Failure, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import { hiddenFields } from "../pages/render-page";

function formView({ config }: LoginContext, token: string): View {
  return { hiddenFields: hiddenFields({ [config.tokens.parameterName]: token }) };
}

async function showUndo(context: LoginContext, exchange: Exchange): Promise<Reply> {
  if (exchange.query.optional("done"))
    return exchange.page(
      "problem",
      {
        title: exchange.say("undoneTitle"),
        problem: exchange.say("undoneIntro"),
        action: exchange.say("backToLogin"),
        actionPath: exchange.loginPath(),
      },
      {},
    );
  const token = tidyToken(exchange.query.optional(context.config.tokens.parameterName) ?? "");
  const link = await readUndoLink(context, token);
  return link.ok
    ? exchange.page("undo", formView(context, token), { step: "code" })
    : exchange.refuse(link.reason);
}

async function undo(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const body = exchange.body();
  const token = body.required(context.config.tokens.parameterName);
  const askAgain = (failure: Failure): Reply =>
    exchange.refuse(failure, { form: "undo", view: formView(context, token) });
  const typed = body.optional("code")?.trim();
  if (!typed) return askAgain({ error: "code_required" });
  const code = parseCode(typed);
  if (!code) return askAgain({ error: "invalid_code" });

  const undone = await undoEmailChange(context, token, code);
  if (undone.ok) {
    if (exchange.wantsJson) return exchange.json(200, { email: undone.user.email });
    return exchange.redirect(`${exchange.setup.paths.undo}?done=1`);
  }
  if (undone.reason === "wrong_code") return askAgain({ error: undone.reason });
  if (undone.reason === "too_many_guesses")
    return askAgain({ error: undone.reason, message: exchange.say("undoTooManyGuesses") });
  return exchange.refuse(undone.reason);
}

export function undoRoutes(context: LoginContext): Routes<"undo"> {
  return {
    "GET /login/undo": (exchange) => showUndo(context, exchange),
    "HEAD /login/undo": (exchange) => showUndo(context, exchange),
    "POST /login/undo": (exchange) => undo(context, exchange),
  };
}
