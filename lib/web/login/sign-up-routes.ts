import { parseAddress } from "../../auth/core/address";
import { SesameError } from "../../auth/core/errors";
import { addressAllowed } from "../../auth/core/policy";
import type { LoginContext, MailingContext } from "../../auth/core/ports";
import { checkFields } from "../../auth/users/profile";
import type { FieldMode } from "../../contract/config";
import type { View } from "../../wording/render";
import type { Exchange, Failure, Reply } from "../http/exchange";
import type { Routes } from "../http/router";
import type { FormValues } from "./ask";
import { addressFailure, askToSend, submitted } from "./ask";
import { formView } from "./form-view";
import { honeypotVerdict } from "./honeypot";

const FIELDS = ["name", "username"] as const;
const fieldView = (mode: FieldMode): object | false => mode !== "off" && { required: mode === "required" };

export async function signUpView(
  context: LoginContext,
  exchange: Exchange,
  values: FormValues,
): Promise<View> {
  const { name, username } = context.config.signUpFields;
  return {
    ...(await formView(context, exchange, values)),
    ...(values.intent?.kind === "signUp" && values.intent.signUp),
    passkeyForm: undefined,
    takesPhone: false,
    nameField: fieldView(name),
    usernameField: fieldView(username),
  };
}

/** `false` for a value that will not do. */
export function checkedField(
  field: (typeof FIELDS)[number],
  mode: FieldMode,
  typed: string | undefined,
): string | undefined | false {
  if (!typed || mode === "off") return mode === "required" ? false : undefined;
  try {
    return checkFields({ [field]: typed })[field] ?? undefined;
  } catch (error) {
    if (error instanceof SesameError) return false;
    throw error;
  }
}

async function askToSignUp(context: MailingContext, exchange: Exchange): Promise<Reply> {
  const { config } = context;
  const body = exchange.body();
  const signUp = { name: body.optional("name")?.trim(), username: body.optional("username")?.trim() };
  const form = { ...submitted(exchange), intent: { kind: "signUp", signUp } } as const;
  async function onFailure(failure: Failure): Promise<Reply> {
    const [invalidName, invalidUsername] = FIELDS.map((field) => failure.error === `invalid_${field}`);
    const marks = { invalidName, invalidUsername, invalidEmail: !invalidName && !invalidUsername };
    return exchange.refuse(failure, {
      form: "signUp",
      view: { ...(await signUpView(context, exchange, form)), ...marks },
    });
  }

  const parsed = parseAddress(form.typed);
  if (!parsed.ok) return onFailure(addressFailure(exchange, parsed.problem));
  const email = parsed.address;
  if (!addressAllowed(config, email)) return onFailure({ error: "email_not_allowed" });
  const [name, username] = FIELDS.map((field) =>
    checkedField(field, config.signUpFields[field], signUp[field]),
  );
  if (name === false) return onFailure({ error: "invalid_name" });
  if (username === false) return onFailure({ error: "invalid_username" });
  const verdict = await honeypotVerdict(context, exchange);
  if (verdict === "too_fast") return onFailure({ error: verdict });
  // Whether the username is free is not looked up here: that would tell anyone who has an account.
  return askToSend(context, exchange, {
    input: { ...form, email, intent: { kind: "signUp", signUp: { name, username } } },
    isBot: verdict === "bot",
    onFailure,
  });
}

export function signUpRoutes(context: MailingContext): Routes<"signUp"> {
  return {
    "POST /signup": (exchange) => askToSignUp(context, exchange),
  };
}
