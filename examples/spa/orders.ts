import { guarded } from "cdk-sesame/runtime";

export const handler = guarded(async (_event, identity) => ({
  customer: identity.kind === "link" ? undefined : identity.email,
  orders: ["Tea", "Scones"],
}));
