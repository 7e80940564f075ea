import { Annotations } from "aws-cdk-lib";
import type { Construct } from "constructs";
import type { PathRules } from "../../edge/paths";

/** Where Vite, VitePress, Docusaurus, Next.js, Astro, Nuxt, SvelteKit, Gatsby, MkDocs, Vue CLI and Sphinx put bundles, indexes and sources. */
const BUNDLE_FOLDER =
  /\/(assets|static|build|js|_sources|_next|_astro|_nuxt|_app|page-data|search|pagefind)\//;
const HOLDS_NO_TEXT = /\/(css|stylesheets|fonts|icons|images|img)\/$/;

export function warnOfPublicBundles(site: Construct, { publicFolders }: PathRules): void {
  const risky = publicFolders.filter((folder) => BUNDLE_FOLDER.test(folder) && !HOLDS_NO_TEXT.test(folder));
  if (risky.length === 0) return;
  Annotations.of(site).addWarningV2(
    "cdk-sesame:publicBundles",
    `publicPaths has ${risky.map((folder) => `"${folder}*"`).join(" and ")}. Site generators put the text of every page, the search index or the whole app there, and anyone can then read it. Remove it: users who are logged in get those files anyway.`,
  );
}
