import type { LoginContext } from "../../auth/core/ports";
import { revokeShareLink } from "../../auth/links/share-links";
import { removeOwnWayIn } from "../../auth/login/last-way-in";
import { changeUser } from "../../auth/users/accounts";
import { CHANGES } from "../../auth/users/changes";
import { withoutIdentities } from "../../auth/users/identities";
import { currentSession } from "../../auth/users/sessions";
import type { Reply } from "../http/exchange";
import { BadInput } from "../http/input";
import type { Route, Routes } from "../http/router";
import { checkedField } from "../login/sign-up-routes";
import type { AccountVisit } from "./account-page";
import { accountPath, canEditName, describeAccount } from "./account-page";
import { loginFirst } from "./login-first";
import { refuseWayInChange, toAccountPage } from "./way-in-refusals";

/** Gives a reply if it refuses. */
type Action = (visit: AccountVisit) => Promise<Reply | undefined>;

const rename: Action = async (visit) => {
  const { context, exchange, loggedIn } = visit;
  if (!canEditName(context, loggedIn)) return exchange.refuse("name_managed", toAccountPage(exchange));
  const { signUp, signUpFields } = context.config;
  const name = exchange.body().optional("name")?.trim();
  if (name === undefined) throw new BadInput('"name" is missing. An empty one removes the name.');
  const mode = signUp === "form" && signUpFields.name === "required" ? "required" : "optional";
  if (checkedField("name", mode, name) === false) {
    const { view } = await describeAccount(visit);
    return exchange.refuse("invalid_name", { form: "account", view: { ...view, name } });
  }
  await changeUser(context, loggedIn.user.id, CHANGES.edit({ name }));
  return undefined;
};

const detach: Action = async ({ context, exchange, loggedIn }) => {
  const provider = exchange.body().required("id");
  const detached = await removeOwnWayIn(context, loggedIn, (user) => withoutIdentities(user, [provider]));
  if (detached.ok || detached.reason === "taken") return undefined;
  return refuseWayInChange(exchange, detached.reason, accountPath(exchange));
};

const revoke: Action = async ({ context, exchange, loggedIn }) => {
  await revokeShareLink(context, { ownerId: loggedIn.user.id, id: exchange.body().required("id") });
  return undefined;
};

const ACTIONS: Readonly<Record<string, Action>> = { rename, detach, revoke };

async function act(visit: AccountVisit): Promise<Reply> {
  const { exchange } = visit;
  const name = exchange.body().required("action");
  const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name] : undefined;
  if (!action) throw new BadInput('"action" must be "rename", "detach" or "revoke".');
  const refusal = await action(visit);
  if (refusal) return refusal;
  return exchange.wantsJson
    ? exchange.json(200, {})
    : exchange.redirect(accountPath(exchange, { done: name }));
}

async function show(visit: AccountVisit): Promise<Reply> {
  const { view, json } = await describeAccount(visit);
  return visit.exchange.page("account", view, json);
}

export function accountPageRoutes(context: LoginContext): Routes<"accountPage"> {
  const withSession =
    (serve: (visit: AccountVisit) => Promise<Reply>): Route =>
    async (exchange) => {
      exchange.retryPath = accountPath(exchange);
      const loggedIn = await currentSession(context, exchange.credential);
      return loggedIn ? serve({ context, exchange, loggedIn }) : loginFirst(exchange, accountPath(exchange));
    };
  return { "GET /me/account": withSession(show), "POST /me/account": withSession(act) };
}
