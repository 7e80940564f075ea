import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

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
  readonly name: string;
  readonly template: Template;
}

export interface Assembly {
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

const readJson = <Shape>(...segments: string[]): Shape =>
  JSON.parse(readFileSync(path.join(...segments), "utf8"));

function artifactsIn(folder: string): Record<string, Artifact> {
  if (!existsSync(path.join(folder, "manifest.json"))) {
    throw new Error(`${folder} has no manifest.json. Run "cdk synth", and give the folder that it writes.`);
  }
  return readJson<{ artifacts?: Record<string, Artifact> }>(folder, "manifest.json").artifacts ?? {};
}

/** Reads what `cdk synth` wrote. */
export function loadAssembly(folder: string): Assembly {
  const stacks: SynthesizedStack[] = [];
  const assets = new Map<string, string>();

  for (const [id, { type, properties = {} }] of Object.entries(artifactsIn(folder))) {
    if (type === "aws:cloudformation:stack") {
      stacks.push({
        name: properties.stackName ?? id,
        template: readJson(folder, properties.templateFile ?? ""),
      });
    } else if (type === "cdk:cloud-assembly") {
      const nested = loadAssembly(path.join(folder, properties.directoryName ?? ""));
      stacks.push(...nested.stacks);
      for (const [key, source] of nested.assets) assets.set(key, source);
    } else if (type === "cdk:asset-manifest") {
      for (const file of Object.values(readJson<AssetManifest>(folder, properties.file ?? "").files ?? {})) {
        for (const { objectKey } of Object.values(file.destinations)) {
          assets.set(objectKey, path.resolve(folder, file.source.path));
        }
      }
    }
  }
  return { stacks, assets };
}

/** What the app's constructs have reported, which the CDK's own command line would print. */
export function annotationsIn(folder: string, level: "warning" | "error"): string[] {
  return Object.values(artifactsIn(folder)).flatMap(
    ({ type, properties, metadata, additionalMetadataFile }) => {
      if (type === "cdk:cloud-assembly")
        return annotationsIn(path.join(folder, properties?.directoryName ?? ""), level);
      const all = {
        ...metadata,
        ...(additionalMetadataFile && readJson<Metadata>(folder, additionalMetadataFile)),
      };
      return Object.entries(all).flatMap(([construct, entries]) =>
        entries
          .filter((entry) => entry.type === `aws:cdk:${level}`)
          .map(({ data }) => `${construct}: ${data}`),
      );
    },
  );
}
