import path from "node:path";
import { App, Duration, Stack } from "aws-cdk-lib";
import { HttpLambdaIntegration } from "aws-cdk-lib/aws-apigatewayv2-integrations";
import { Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { Sesame, SesameAuthorizer } from "cdk-sesame";
import { buildSync } from "esbuild";
import { appFolder, ROOT } from "./basics";
import { cachedFolder } from "./cache";
import { useApp } from "./stack";

export const PROPS = {
  from: "login@example.com",
  signUp: "open",
  resendInterval: Duration.seconds(0),
  requestsPerIpPerHour: 1_000_000,
};

/** As a user would bundle it: against the built package. The SDK is inside, since one file loads fastest. */
function bundleBackend(outdir) {
  buildSync({
    entryPoints: { index: path.join(ROOT, "test/fixtures/backend.ts") },
    outdir,
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
    minifyWhitespace: true,
    tsconfigRaw: {},
    // esbuild is silent about this in an installed package.
    logOverride: { "ignored-bare-import": "silent" },
  });
}

/** A user's own function. */
export function backend(scope, id, exportName, environment = {}) {
  const code = Code.fromAsset(cachedFolder("backend", bundleBackend));
  const timeout = Duration.seconds(30);
  return new LambdaFunction(scope, id, {
    code,
    handler: `index.${exportName}`,
    runtime: Runtime.NODEJS_24_X,
    timeout,
    environment,
    description: id,
  });
}

/** A directory hook, from its source. */
export function directoryFunction(scope, source) {
  const code = Code.fromInline(source);
  return new LambdaFunction(scope, "Directory", {
    code,
    handler: "index.handler",
    runtime: Runtime.NODEJS_24_X,
  });
}

/** The `Sesame` as another app imports it, in a stack of that app. */
export function inAnotherApp(scope, sesame) {
  const second = new Stack(scope.node.root, "Second");
  const imported = Sesame.fromAttributes(second, "Auth", {
    tableArn: sesame.table.tableArn,
    keysArn: sesame.keys.secretArn,
    publicUrl: sesame.url,
  });
  return { second, imported };
}

export const integrationOf = (fn) => new HttpLambdaIntegration("Backend", fn);

/** One function for each grant, so that the IAM check shows each to be enough by itself. */
export function addCallers(scope, sesame) {
  sesame.grantShareLinks(backend(scope, "sharer", "call"));
  sesame.grantLoginLinks(backend(scope, "inviter", "call"), { createUsers: true });
  sesame.grantAuthenticate(backend(scope, "checker", "call"));
  sesame.grantManageUsers(backend(scope, "manager", "call"));
}

const CALLER = { links: "sharer", users: "manager", getUser: "checker", createLoginLink: "inviter" };

export function newApp() {
  const context = { "aws:cdk:disable-asset-staging": true };
  return new App({ outdir: appFolder(), context, stackTraces: false, treeMetadata: false });
}

/** Runs a user's own app. `define` gets the app, and adds to it. */
export function useUserApp(define) {
  const stack = useApp(() => {
    const app = newApp();
    define(app);
    return app.synth().directory;
  });

  stack.callAs = async (caller, name, ...args) => {
    const fn = stack.runtime.deployment
      .all("AWS::Lambda::Function")
      .find(({ properties }) => properties.Description === caller);
    const { value, error } = await stack.runtime.functions.invoke(fn.name, { name, args });
    if (error) throw Object.assign(new Error(error.message), error);
    return value;
  };
  /** Calls the runtime library in the function that has the grant for it. */
  stack.call = (name, ...args) => stack.callAs(CALLER[name.split(".")[0]] ?? "sharer", name, ...args);
  stack.share = (owner, scope, url, options) =>
    stack.call("links.create", { ownerId: owner.user.id, scope, url, ...options });
  stack.apiOrigin = (id) => Object.entries(stack.runtime.apis).find(([name]) => name.includes(id))[1];
  return stack;
}

/** The common case: one stack with a `Sesame` and the callers. */
export function useSesame(props, define) {
  function addStack(app, changes) {
    const scope = new Stack(app, "App");
    const given = typeof props === "function" ? props(scope) : props;
    const sesame = new Sesame(scope, "Auth", { ...PROPS, ...given, ...changes });
    addCallers(scope, sesame);
    define?.(scope, sesame);
  }
  const stack = useUserApp(addStack);

  /** Deploys the first props with these changes, and keeps the data. */
  stack.redeploy = async (changes) => {
    const app = newApp();
    addStack(app, changes);
    await stack.load(app.synth().directory);
  };
  return stack;
}

/** A page that share links for `doc:ID` open. */
export function addDocs(scope, sesame) {
  sesame.api.addRoutes({
    path: "/docs/{id}",
    integration: integrationOf(backend(scope, "guarded", "guarded")),
    authorizer: new SesameAuthorizer(scope, "Guard", { sesame }).http({
      scope: "doc:{id}",
      passRefusals: true,
    }),
  });
}
