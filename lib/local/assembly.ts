import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { chooseStage, type Stage } from "./stages";

export interface TemplateResource {
  readonly Type: string;
  readonly Properties?: Record<string, unknown>;
  readonly Condition?: string;
}

export interface Template {
  readonly Resources?: Record<string, TemplateResource>;
  readonly Parameters?: Record<string, { readonly Default?: unknown }>;
  readonly Outputs?: Record<string, { readonly Value: unknown; readonly Export?: { readonly Name: string } }>;
}

export interface SynthesizedStack {
  /** What its data is kept under, if not its name: a stack in an earlier stage has that name too. */
  readonly dataName?: string;
  readonly name: string;
  readonly template: Template;
}

export interface Assembly {
  /** The `Stage` that was chosen, if the app has any. */
  readonly stage?: string;
  /** The names of all the app's stages. */
  readonly stages: readonly string[];
  readonly stacks: readonly SynthesizedStack[];
  /** Each asset's folder, by the S3 key that the templates name it by. */
  readonly assets: ReadonlyMap<string, string>;
}

type Metadata = Record<string, { readonly type: string; readonly data: unknown }[]>;

interface Artifact {
  readonly metadata?: Metadata;
  readonly additionalMetadataFile?: string;
  readonly type: string;
  readonly properties?: Record<string, string | undefined>;
}

interface AssetManifest {
  readonly files?: Record<
    string,
    { source: { path: string }; destinations: Record<string, { objectKey: string }> }
  >;
}

/** How a template marks one of our functions. */
export const descriptionOf = (bundle: string): string => `cdk-sesame ${bundle}`;

const readJson = <Shape>(...segments: string[]): Shape =>
  JSON.parse(readFileSync(path.join(...segments), "utf8"));

function artifactsIn(folder: string): Record<string, Artifact> {
  if (!existsSync(path.join(folder, "manifest.json"))) {
    throw new Error(`${folder} has no manifest.json. Run "cdk synth", and give the folder that it writes.`);
  }
  return readJson<{ artifacts?: Record<string, Artifact> }>(folder, "manifest.json").artifacts ?? {};
}

/** A `Stage` is an assembly of its own, in a folder below its parent's. */
function stagesIn(folder: string): Stage[] {
  return Object.entries(artifactsIn(folder))
    .filter(([, { type }]) => type === "cdk:cloud-assembly")
    .map(([id, { properties = {} }]) => ({
      name: properties.displayName ?? id,
      folder: path.join(folder, properties.directoryName ?? ""),
    }));
}

interface PlacedArtifact extends Artifact {
  readonly id: string;
  readonly folder: string;
}

/** The artifacts of an assembly and of those inside it, apart from the stages that are left out. */
function artifactsBelow(folder: string, leftOut: readonly Stage[] = []): PlacedArtifact[] {
  return Object.entries(artifactsIn(folder)).flatMap(([id, artifact]) => {
    if (artifact.type !== "cdk:cloud-assembly") return [{ ...artifact, id, folder }];
    const inner = path.join(folder, artifact.properties?.directoryName ?? "");
    return leftOut.some((stage) => stage.folder === inner) ? [] : artifactsBelow(inner);
  });
}

function stacksOf(artifacts: readonly PlacedArtifact[]): SynthesizedStack[] {
  const stacks: SynthesizedStack[] = [];
  for (const { id, type, folder, properties = {} } of artifacts) {
    if (type !== "aws:cloudformation:stack") continue;
    const { stackName = id, templateFile = "" } = properties;
    // Stacks for two accounts may have one name. Here there is one account, in which they would share their tables.
    const isTaken = stacks.some(({ name }) => name === stackName);
    stacks.push({ name: isTaken ? id : stackName, template: readJson(folder, templateFile) });
  }
  return stacks;
}

function assetsOf(artifacts: readonly PlacedArtifact[]): Map<string, string> {
  const assets = new Map<string, string>();
  for (const { type, folder, properties } of artifacts) {
    if (type !== "cdk:asset-manifest") continue;
    for (const file of Object.values(readJson<AssetManifest>(folder, properties?.file ?? "").files ?? {})) {
      for (const { objectKey } of Object.values(file.destinations))
        assets.set(objectKey, path.resolve(folder, file.source.path));
    }
  }
  return assets;
}

function hasLoginPage({ folder }: Stage): boolean {
  return stacksOf(artifactsBelow(folder))
    .flatMap(({ template }) => Object.values(template.Resources ?? {}))
    .some(({ Properties }) => Properties?.Description === descriptionOf("request-link"));
}

/** What runs: one stage, and the stacks that are in no stage. */
function select(folder: string, stageName: string | undefined) {
  const stages = stagesIn(folder);
  const stage = chooseStage(stages, stageName, hasLoginPage);
  const others = stages.filter((other) => other !== stage);
  return { stages, stage, artifacts: artifactsBelow(folder, others) };
}

/** Stages for two accounts often give their stacks one name. They take turns in one data folder, and must share nothing. */
function apartFromEarlierStages(
  stacks: SynthesizedStack[],
  stages: readonly Stage[],
  stage: Stage,
): SynthesizedStack[] {
  const namesIn = ({ folder }: Stage): string[] => stacksOf(artifactsBelow(folder)).map(({ name }) => name);
  const earlier = stages.slice(0, stages.indexOf(stage)).flatMap(namesIn);
  return stacks.map((stack) =>
    earlier.includes(stack.name) ? { ...stack, dataName: `${stage.name}/${stack.name}` } : stack,
  );
}

/** Reads what `cdk synth` wrote. */
export function loadAssembly(folder: string, stageName?: string): Assembly {
  const { stages, stage, artifacts } = select(folder, stageName);
  const stacks = stacksOf(artifacts);
  return {
    stage: stage?.name,
    stages: stages.map(({ name }) => name),
    stacks: stage ? apartFromEarlierStages(stacks, stages, stage) : stacks,
    assets: assetsOf(artifacts),
  };
}

/** What the constructs that will run have reported, which the CDK's own command line would print. */
export function annotationsIn(appFolder: string, level: "warning" | "error", stageName?: string): string[] {
  return select(appFolder, stageName).artifacts.flatMap(({ folder, metadata, additionalMetadataFile }) => {
    const all = {
      ...metadata,
      ...(additionalMetadataFile && readJson<Metadata>(folder, additionalMetadataFile)),
    };
    return Object.entries(all).flatMap(([construct, entries]) =>
      entries.filter((entry) => entry.type === `aws:cdk:${level}`).map(({ data }) => `${construct}: ${data}`),
    );
  });
}
