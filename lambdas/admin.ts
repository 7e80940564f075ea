import { lambdaSettings } from "../lib/aws/lambda-settings";
import { loginFunction } from "../lib/aws/login-function";
import { sesSuppressions } from "../lib/aws/ses-suppressions";
import type { AdminConfig } from "../lib/contract/config";
import { adminRoutes } from "../lib/web/admin/admin-routes";
import { webHandler } from "../lib/web/http/router";

const { context, branding } = loginFunction<AdminConfig>(import.meta.url);
const senderSuppressions = context.config.hooks?.senderArn ? undefined : sesSuppressions(lambdaSettings());

export const handler = webHandler<"admin">(context, branding, {
  admin: adminRoutes({ ...context, senderSuppressions }),
});
