import { Duration, Token } from "aws-cdk-lib";
import type { DistributionProps } from "aws-cdk-lib/aws-cloudfront";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { GroupRule } from "../../contract/group-rules";
import { placeholdersOf, templateProblem } from "../../contract/scope-template";
import type { SiteSettings } from "../../contract/site";
import type { PathRules, SiteRouting } from "../../edge/paths";
import { canonicalPath, fileAt } from "../../edge/paths";
import { endingOf } from "../../edge/routing";
import { flag, list, oneOf, origins, seconds, settingError, wholeNumber } from "./checks";
import { groupRuleOf, hasPlaceholder, namedGroups } from "./groups";

export interface SiteAccessProps {
  /**
   * The folder that has the built site. It is uploaded to a new bucket, and each change clears CloudFront's cache.
   * @default give `bucket`, or use `protect` and `attach` with your own distribution
   */
  readonly source?: string;
  /**
   * What `/guide/setup` serves: `/guide/setup/index.html` with "folders", `/guide/setup.html` with "html", and
   * `/index.html` with "app".
   * @default "folders"
   */
  readonly routing?: SiteRouting;
  /**
   * A bucket of your own to serve, on a new distribution. Keep it private: only that distribution is given access.
   * @default without `source`, no distribution is made. Use `protect` and `attach` with your own.
   */
  readonly bucket?: IBucket;
  /**
   * Further settings for the new distribution, such as `domainNames` and `certificate`.
   * @default CDK's defaults
   */
  readonly distributionProps?: Omit<DistributionProps, "defaultBehavior">;
  /**
   * The site's origin as a browser sees it, such as `https://docs.example.com`.
   * @default the first of `distributionProps.domainNames`, or else the distribution's own address
   */
  readonly url?: string;
  /**
   * Groups that a user must be in, every one of them. Someone who has a share link needs none.
   * @default any user who is logged in
   */
  readonly groups?: readonly string[];
  /**
   * Groups of which a user must be in at least one.
   * @default none
   */
  readonly anyGroup?: readonly string[];
  /**
   * A share link counts only while its owner is in every one of these groups.
   * @default none
   */
  readonly ownerGroups?: readonly string[];
  /**
   * What everyone may read: a file such as `/favicon.ico`, or all of a folder, such as `/public/*`. Never list the
   * folder of a bundler's output: it has the text of your pages.
   * @default nothing
   */
  readonly publicPaths?: readonly string[];
  /**
   * Turns share links on. With `docs:{path}`, the scope `docs:/reports/` opens that folder, and `docs:/a.pdf` that file.
   * @default the site takes no share links
   */
  readonly scope?: string;
  /**
   * Whether `/guide/` serves `/guide/index.html`, and `/guide` leads there. Turn it off for files with no dot in their name.
   * @default true
   */
  readonly indexPages?: boolean;
  /**
   * How long a site pass lasts, from 30 seconds to an hour. A revocation takes up to this long to reach the site.
   * @default Duration.minutes(5)
   */
  readonly passMaxAge?: Duration;
  /**
   * Numbers that name the keys which sign a site pass. To rotate, deploy `[1, 2]`, and then `[2]`.
   * @default [1]
   */
  readonly passKeys?: readonly number[];
}

function canonicalPublicPath(given: string): string {
  const isPlain =
    typeof given === "string" && !Token.isUnresolved(given) && !/[*?#]/.test(given.replace(/\/\*$/, "/"));
  const path = isPlain ? canonicalPath(given.replace(/\*$/, "")) : undefined;
  if (path) return path;
  throw settingError(
    "publicPaths",
    `has ${JSON.stringify(given)}. Give a file such as "/favicon.ico", or a folder as "/public/*".`,
  );
}

function routingOf({ routing }: SiteAccessProps, indexPages: boolean): SiteRouting | undefined {
  if (routing === undefined) return undefined;
  if (!indexPages)
    throw settingError(
      "routing",
      'does nothing with "indexPages: false", which serves each path as it is. Remove one.',
    );
  return oneOf("routing", routing, ["folders", "html", "app"]);
}

/** `files` has the canonical paths of all the site's files, if they are known. */
export function pathRulesOf(props: SiteAccessProps, files: readonly string[] | undefined): PathRules {
  const indexPages = flag("indexPages", props.indexPages, true);
  const paths = list("publicPaths", props.publicPaths).map((given) => ({
    path: canonicalPublicPath(given),
    isFolder: given.endsWith("*"),
  }));
  const publicFolders = paths.filter(({ isFolder }) => isFolder).map(({ path }) => path);
  const publicFiles = paths.filter(({ isFolder }) => !isFolder).map(({ path }) => fileAt(path, indexPages));
  const isListedAsFolder = (path: string): boolean =>
    publicFolders.includes(`${path}/`) || publicFiles.includes(`${path}/index.html`);
  const knownFiles = indexPages ? (files ?? publicFiles.filter((path) => !isListedAsFolder(path))) : [];
  const endings = new Set(["html", ...knownFiles.flatMap((file) => endingOf(file) ?? [])]);
  return {
    indexPages,
    routing: routingOf(props, indexPages),
    plainFiles: knownFiles.filter((file) => endingOf(file) === undefined),
    fileEndings: files && [...endings].sort(),
    publicFolders,
    publicFiles,
  };
}

function scopeOf({ scope }: SiteAccessProps): string | undefined {
  if (scope === undefined) return undefined;
  if (!templateProblem(scope) && placeholdersOf(scope).join() === "path") return scope;
  throw settingError(
    "scope",
    `is ${JSON.stringify(scope)}. Give a template with {path} and no other placeholder, such as "docs:{path}".`,
  );
}

export function passKeysOf({ passKeys = [1] }: SiteAccessProps): number[] {
  const numbers = [...new Set(list("passKeys", passKeys))].map((key) => wholeNumber("passKeys", key, 1));
  if (numbers.length === 1 || numbers.length === 2) return numbers;
  throw settingError("passKeys", "takes one number, or two during a rotation.");
}

export function accessSettingsOf(
  props: SiteAccessProps,
): Pick<SiteSettings, keyof GroupRule | "scope" | "passMaxAge"> {
  if (props.ownerGroups && props.scope === undefined)
    throw settingError("ownerGroups", 'is for share links, which need "scope".');
  const groupRule = groupRuleOf(props);
  // `groups` is left out, since release 0.2 took any name there.
  for (const [setting, group] of namedGroups({ ...groupRule, groups: [] })) {
    if (hasPlaceholder(group))
      throw settingError(
        setting,
        `"${group}" has a placeholder, which a site cannot fill. Give whole names.`,
      );
  }
  return {
    ...groupRule,
    scope: scopeOf(props),
    passMaxAge: seconds("passMaxAge", props.passMaxAge ?? Duration.minutes(5), 30, Duration.hours(1)),
  };
}

export function givenUrlOf({ url, distributionProps }: SiteAccessProps): string | undefined {
  const [domain] = distributionProps?.domainNames ?? [];
  const given = url ?? (domain && `https://${domain}`);
  return given && origins("url", [given])[0];
}
