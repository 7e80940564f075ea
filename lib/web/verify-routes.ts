import type { LoginContext, MailingContext } from "../auth/core/ports";
import { parseCode } from "../auth/login/mail/codes";
import { openLink } from "../auth/login/mail/landing";
import { denialOf, type RedeemRefusal, redeemCode, redeemLink } from "../auth/login/mail/redeem";
import { tidyToken } from "../gateway/link-token";
import type { View } from "../text/render";
import { sentView } from "./ask";
import type { Exchange, Reply } from "./exchange";
import { finishLogin, visitorOf } from "./finish-login";
import { hiddenFields, type PageName } from "./pages";
import type { Routes } from "./router";

type CodeProblem = "code_required" | "wrong_code" | "invalid_code";

/** The page with the code field, to show again when the code was not accepted. */
interface CodeForm {
  readonly page: PageName;
  view(): Promise<View> | View;
}

function refusalPage(exchange: Exchange, refusal: Exclude<RedeemRefusal, CodeProblem>): Reply {
  const { paths } = exchange.site;
  if (refusal === "username_taken")
    return exchange.refuse(403, refusal, "signUpTitle", `${paths.signUp}?again=1`);
  if (refusal === "email_taken") return exchange.refuse(403, refusal, "changeEmailTitle", paths.email);
  const newLinkIsNoUse = ["group_denied", "ip_not_allowed", "other_login", "login_refused"].includes(refusal);
  return newLinkIsNoUse
    ? exchange.refuse(403, refusal)
    : exchange.refuse(403, refusal, "newLink", `${paths.login}?again=1`);
}

async function refuse(
  exchange: Exchange,
  refusal: RedeemRefusal | CodeProblem,
  form: CodeForm,
): Promise<Reply> {
  if (refusal !== "code_required" && refusal !== "wrong_code" && refusal !== "invalid_code")
    return refusalPage(exchange, refusal);
  const failure = exchange.failure(refusal === "invalid_code" ? 400 : 403, refusal);
  return exchange.fail(failure, form.page, exchange.wantsJson ? {} : await form.view());
}

function landingView({ config }: LoginContext, token: string, next: string | undefined): View {
  return { token, next, hiddenFields: hiddenFields({ [config.tokens.parameterName]: token, next }) };
}

export async function showLanding(context: LoginContext, exchange: Exchange): Promise<Reply> {
  const token = tidyToken(exchange.query.required(context.config.tokens.parameterName));
  // Mailed links have no such parameter. It is how `authenticate({ permanent })` finds its way back.
  const next = exchange.site.origins.destination(exchange.query.optional("next"));
  const landing = await openLink(context, token, await visitorOf(context, exchange), {
    comesFromPage: next !== undefined,
    fresh: Boolean(exchange.query.optional("fresh")),
  });
  const view = landingView(context, token, next);
  if (!landing.ok) return refuse(exchange, landing.reason, { page: "code", view: () => view });
  if (landing.step === "proceed") return exchange.redirect(exchange.site.afterLogin(landing.next ?? next));

  const { step, email, current, changesEmail } = landing;
  if (step === "deny") {
    // The link is sound, so this is no error.
    const reason = denialOf(changesEmail);
    return exchange.page(
      "problem",
      { reason, title: exchange.text(`${reason}_title`), problem: exchange.text(reason) },
      { step },
    );
  }
  const title = changesEmail ? exchange.text("changeEmailTitle") : undefined;
  return exchange.page(
    step,
    { ...view, title, current, changesEmail, email: step === "code" ? undefined : email },
    { step },
  );
}

export function verifyRoutes(context: MailingContext): Routes<"verify-link"> {
  return {
    "GET /login/auth": (exchange) => showLanding(context, exchange),
    "HEAD /login/auth": (exchange) => showLanding(context, exchange),

    "POST /login/auth"(exchange) {
      const body = exchange.body();
      const token = tidyToken(body.required(context.config.tokens.parameterName));
      const typed = body.optional("code")?.trim();
      const next = exchange.site.origins.destination(body.optional("next"));
      const form: CodeForm = { page: "code", view: () => landingView(context, token, next) };
      const code = typed ? parseCode(typed) : undefined;
      if (typed && !code) return refuse(exchange, "invalid_code", form);
      return finishLogin<RedeemRefusal>(context, exchange, {
        method: "link",
        next,
        run: (visitor) => redeemLink(context, token, code, visitor),
        refuse: (refusal) => refuse(exchange, refusal, form),
      });
    },

    "POST /login/code"(exchange) {
      const code = parseCode(exchange.body().optional("code") ?? "");
      const form: CodeForm = { page: "sent", view: () => sentView(context, exchange) };
      if (!code) return refuse(exchange, "invalid_code", form);
      return finishLogin<RedeemRefusal>(context, exchange, {
        method: "code",
        run: (visitor) => redeemCode(context, code, visitor),
        refuse: (refusal) => refuse(exchange, refusal, form),
      });
    },
  };
}
