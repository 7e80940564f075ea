import { Duration, Token } from "aws-cdk-lib";
import type { DistributionProps } from "aws-cdk-lib/aws-cloudfront";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { GroupRule } from "../../contract/group-rules";
import { placeholdersOf, templateProblem } from "../../contract/scope-template";
import type { SiteSettings } from "../../contract/site";
import type { PathRules } from "../../edge/paths";
import { canonicalPath, fileAt } from "../../edge/paths";
import { flag, list, origins, seconds, settingError, wholeNumber } from "./checks";
import { groupRuleOf } from "./groups";

export interface SiteAccessProps {
  /**
   * The bucket to serve, on a new distribution. Keep it private: only that distribution is given access.
   * @default no distribution is made. Use `protect` and `attach` with your own.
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
   * What everyone may read: a file such as `/favicon.ico`, or all of a folder, such as `/assets/*`.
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
   * How long a pass lasts, from 30 seconds to an hour. A revocation takes up to this long to reach the site.
   * @default Duration.minutes(5)
   */
  readonly passMaxAge?: Duration;
  /**
   * Numbers that name the keys which sign the pass. To rotate, deploy `[1, 2]`, and then `[2]`.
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
    `has ${JSON.stringify(given)}. Give a file such as "/favicon.ico", or a folder as "/assets/*".`,
  );
}

export function pathRulesOf(props: SiteAccessProps): PathRules {
  const indexPages = flag("indexPages", props.indexPages, true);
  const paths = list("publicPaths", props.publicPaths).map((given) => ({
    path: canonicalPublicPath(given),
    isFolder: given.endsWith("*"),
  }));
  return {
    indexPages,
    publicFolders: paths.filter(({ isFolder }) => isFolder).map(({ path }) => path),
    publicFiles: paths.filter(({ isFolder }) => !isFolder).map(({ path }) => fileAt(path, indexPages)),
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
  return {
    ...groupRuleOf(props),
    scope: scopeOf(props),
    passMaxAge: seconds("passMaxAge", props.passMaxAge ?? Duration.minutes(5), 30, Duration.hours(1)),
  };
}

export function givenUrlOf({ url, distributionProps }: SiteAccessProps): string | undefined {
  const [domain] = distributionProps?.domainNames ?? [];
  const given = url ?? (domain && `https://${domain}`);
  return given && origins("url", [given])[0];
}
