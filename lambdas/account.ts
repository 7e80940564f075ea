import { loginFunction } from "../lib/aws/login-function";
import { packagedJson } from "../lib/aws/packaged-file";
import type { StaffRule } from "../lib/contract/providers";
import { STAFF_RULES_FILE } from "../lib/contract/providers";
import { accountRoutes } from "../lib/web/account-routes";
import { changeEmailRoutes } from "../lib/web/change-email-routes";
import { checkRoutes } from "../lib/web/check-routes";
import { openRoutes } from "../lib/web/open-routes";
import { phoneRoutes } from "../lib/web/phone-routes";
import { webHandler } from "../lib/web/router";

const { context, branding } = loginFunction(import.meta.url);
const staffRules = packagedJson<StaffRule[]>(STAFF_RULES_FILE, import.meta.url) ?? [];

export const handler = webHandler(context, branding, {
  ...accountRoutes(context, staffRules),
  ...checkRoutes(context),
  ...openRoutes(context),
  ...phoneRoutes(context),
  ...changeEmailRoutes(context, staffRules),
});
