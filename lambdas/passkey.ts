import { loginFunction } from "../lib/aws/login-function";
import { passkeyRoutes } from "../lib/web/passkeys/manage-routes";
import { webHandler } from "../lib/web/router";

const { context, branding } = loginFunction(import.meta.url);

export const handler = webHandler(context, branding, passkeyRoutes(context));
