import { Duration } from "aws-cdk-lib";
import { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import { SesameAuthorizer, SesameSite } from "cdk-sesame";
import { explainLink } from "../../lib/auth/support/explain";
import { ACCESS_TABLE, effectOf, OCCASIONS } from "../../lib/auth/support/what-ends-what";
import { newAddress } from "../support/basics";
import { HOLDINGS } from "../support/holdings";
import { useProviders } from "../support/oidc";
import { filledBucket } from "../support/site";
import { SMS } from "../support/sms";
import { backend, integrationOf } from "../support/user-app";

const SITE_PASS_SECONDS = 30;

const stack = useProviders(
  { any: {}, work: { staff: [{ domain: "corp.example", account: "ops@example.com", group: "ops" }] } },
  () => ({
    passkeys: {},
    selfDelete: true,
    sms: SMS,
    linkPolicy: { deniedGroups: ["denied"] },
    linkMaxAge: Duration.hours(1),
  }),
  (scope, sesame) => {
    const guard = new SesameAuthorizer(scope, "Guard", { sesame });
    const echo = backend(scope, "echo", "echo");
    for (const api of [sesame.api, new HttpApi(scope, "Other")])
      api.addRoutes({
        path: "/doc",
        integration: integrationOf(echo),
        authorizer: guard.http({ scope: "doc" }),
      });
    const passMaxAge = Duration.seconds(SITE_PASS_SECONDS);
    new SesameSite(scope, "Site", {
      sesame,
      bucket: filledBucket(scope, "Files"),
      scope: "site:{path}",
      passMaxAge,
    });
  },
);
beforeAll(() => stack.call("users.create", { email: "ops@example.com", groups: ["ops"] }));

const users = (action, { user }, ...more) => stack.call(`users.${action}`, user.id, ...more);

/** `happen` does it to one user, or `happenToAll` to the stack. `undo` takes back what can be taken back. */
const STEPS = {
  logout: { happen: (owner, { browser = owner }) => browser.post("/logout") },
  disabling: { happen: (owner) => users("disable", owner), undo: (owner) => users("enable", owner) },
  deleting: {
    happen: (owner) => users("delete", owner),
    undo: ({ user, email }) => stack.call("users.create", { id: user.id, email }),
  },
  selfDeleting: {
    async happen(owner) {
      await stack.drain();
      const { json, status } = await owner.getJson("/me/delete");
      // Staff cannot delete their account, and nobody can while a change of address can be undone.
      if (status !== 200) return expect(["staff_account", "address_just_changed"]).toContain(json.error);
      const { code } = await stack.nextMail(owner.email, () => owner.post("/me/delete"));
      expect((await owner.post("/me/delete", { code })).json.deleted).toBe(true);
    },
  },
  recovery: { happen: (owner) => users("recover", owner) },
  stamp: { happen: (owner) => users("bumpCredentialStamp", owner) },
  revokingLinks: { happen: (owner) => users("revokeLinks", owner) },
  ownAddress: {
    async happen(owner) {
      await stack.drain();
      // Staff cannot change their address, so the attempt leaves everything as it is.
      if (!owner.email.endsWith("@corp.example")) await stack.changeAddress(owner);
      else expect((await owner.post("/me/email", { email: newAddress() })).json.error).toBe("staff_account");
    },
  },
  operatorAddress: { happen: (owner) => users("update", owner, { email: newAddress() }) },
  deniedGroup: {
    happen: (owner) => users("update", owner, { groups: ["denied"] }),
    undo: (owner) => users("update", owner, { groups: [] }),
  },
  retiredKey: {
    async happenToAll() {
      await stack.rotateKeys();
      await stack.cliJson("keys", "retire", "key1", "--yes");
      stack.advance(61);
    },
  },
};

/** It asks `explain` first, since trying a link may spend it. */
async function works(row, { link, scope, works: tryIt }) {
  const explained = link && (await explainLink(stack.context, link, scope));
  const result = await tryIt();
  if (explained) expect({ row, explainSays: explained.valid }).toEqual({ row, explainSays: result });
  return result;
}

test.each(Object.keys(OCCASIONS))(
  "%s has the effect that the table gives, on everything",
  async (occasion) => {
    const { happen, happenToAll, undo } = STEPS[occasion];
    const held = [];
    for (const row of Object.keys(ACCESS_TABLE)) {
      const owner = await stack.logIn(
        row === "sharedSession" ? newAddress().replace("example.com", "corp.example") : undefined,
      );
      const holding = await HOLDINGS[row](stack, owner);
      await happen?.(owner, holding);
      held.push({ row, owner, holding });
    }
    await happenToAll?.();
    stack.advance(SITE_PASS_SECONDS);

    const effects = {};
    for (const { row, owner, holding } of held) {
      effects[row] = (await works(row, holding)) ? "stays" : "ends";
      if (effects[row] === "stays" || !undo) continue;
      await undo(owner);
      if (await works(row, holding)) effects[row] = "pauses";
    }
    const expected = Object.entries(ACCESS_TABLE).map(([row, access]) => [row, effectOf(occasion, access)]);
    expect(effects).toEqual(Object.fromEntries(expected));
  },
);
