import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import path from "node:path";
import { SecretValue } from "aws-cdk-lib";
import { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { ROOT } from "./basics";
import { Client } from "./client";
import { abandonFrom } from "./timeouts";
import { useSesame } from "./user-app";

const CLIENT = { client_id: "sesame", client_secret: "a made-up client secret" };

/** A stack whose providers, given by id, all stand for one real `oidc-provider`. */
export function useProviders(providers, props = () => ({}), define = undefined) {
  let child;
  let issuer;
  const tell = (message) => child.send(message) && once(child, "message");
  beforeAll(async () => {
    child = fork(path.join(ROOT, "test/fixtures/oidc-server.mjs"), {
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    [issuer] = await once(child, "message");
    child.on("message", ({ abandoned, getsHeaders }) => abandoned && abandonFrom(abandoned, { getsHeaders }));
  });
  const stack = useSesame((scope) => {
    const secret = new Secret(scope, "Client", {
      secretStringValue: SecretValue.unsafePlainText(CLIENT.client_secret),
    });
    const common = { type: "oidc", issuer, clientId: CLIENT.client_id, secret };
    return {
      ...props(scope),
      providers: Object.entries(providers).map(([id, own]) => ({ id, ...common, ...own })),
    };
  }, define);
  beforeAll(() =>
    tell({
      client: {
        ...CLIENT,
        redirect_uris: Object.keys(providers).map((id) => `${stack.url}/login/with/${id}/callback`),
      },
    }),
  );
  afterEach(() => tell({}));
  afterAll(() => child.kill());

  stack.providerTrouble = (trouble) => tell({ trouble });
  /** Makes an account at the provider, and gives its subject. */
  stack.account = async (claims, { sub = randomUUID(), ...tampering } = {}) => {
    await tell({ account: { sub, claims, ...tampering } });
    return sub;
  };
  /** Goes to the provider and signs in there, or with no account cancels. Gives the URL that leads back. */
  stack.visit = async (browser, id, account = "", query = "") => {
    const there = new Client(issuer);
    const absolute = ({ location }) => new URL(location, issuer).href;
    const form = absolute(await there.get((await browser.get(`/login/with/${id}${query}`)).location));
    return absolute(await there.get(absolute(await there.submit(form, { account }))));
  };
  stack.through = async (id, account, browser = stack.client(), query = "") => {
    const reply = await browser.getJson(await stack.visit(browser, id, account, query));
    // So that a notice about this login is not taken for the next mail.
    await stack.drain();
    return { browser, ...reply };
  };
  return stack;
}
