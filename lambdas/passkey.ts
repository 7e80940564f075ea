import { loginFunction } from "../lib/aws/login-function";
import { passkeyRoutes } from "../lib/web/account/passkey-routes";
import { webHandler } from "../lib/web/http/router";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler<"passkey">(context, branding, { passkey: passkeyRoutes(context) });
