import { copyFileSync } from "node:fs";
import path from "node:path";
import { context as projectContext } from "../../cdk.json";
import { appFolder } from "./basics";
import { cachedFolder } from "./cache";

const TEMPLATE = "Sesame.template.json";

/** The example under these settings, on top of those in cdk.json, as `sesame dev` has it. */
export async function synthesize(settings) {
  const text = JSON.stringify({ from: "login@example.com", ...projectContext.sesame, ...settings });
  const folder = cachedFolder(`example ${text}`, (outdir) => {
    // Only now, so that a file whose stacks are all cached does not load CDK.
    const { App } = require("aws-cdk-lib");
    const { exampleStack } = require("./cdk");
    const app = new App({ outdir, stackTraces: false, treeMetadata: false });
    exampleStack(app, JSON.parse(text));
    app.synth();
  });
  copyFileSync(path.join(folder, TEMPLATE), path.join(appFolder(), TEMPLATE));
  return folder;
}
