import { Annotations, CfnOutput, Fn, Resource, Stack } from "aws-cdk-lib";
import type { CfnDistribution } from "aws-cdk-lib/aws-cloudfront";
import {
  AccessLevel,
  type AddBehaviorOptions,
  type BehaviorOptions,
  CachePolicy,
  Distribution,
  type FunctionAssociation,
  OriginRequestPolicy,
  S3OriginAccessControl,
  ViewerProtocolPolicy,
} from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin, S3BucketOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Construct } from "constructs";
import { SITE_OUTPUT, type SiteToCheck } from "../../contract/site";
import type { PathRules } from "../../edge/paths";
import { SITE_ROUTES } from "../../edge/paths";
import { grantSecret } from "../access";
import { atSynth } from "../placement";
import type { Sesame } from "../sesame";
import { knownKeys, settingError } from "../settings/checks";
import type { SiteAccessProps } from "../settings/site";
import { accessSettingsOf, givenUrlOf, passKeysOf, pathRulesOf } from "../settings/site";
import { distributionProblems } from "./distribution-checks";
import { createEdgeFunctions, createPassKey } from "./edge-functions";
import { globalName } from "./global-name";
import { warnOfGroupPlaceholders } from "./group-placeholders";
import { addMissingPage } from "./missing-page";
import { probePathOf } from "./probe-path";
import { warnOfPublicBundles } from "./public-bundles";
import { createBucket, filesIn, upload } from "./source";

export interface SesameSiteProps extends SiteAccessProps {
  /** The `Sesame` construct whose users may read the site. It can be in another stack of the same app. */
  readonly sesame: Sesame;
}

const KNOWN_PROPS: Record<keyof SesameSiteProps, true> = {
  sesame: true,
  source: true,
  routing: true,
  bucket: true,
  distributionProps: true,
  url: true,
  groups: true,
  anyGroup: true,
  ownerGroups: true,
  publicPaths: true,
  scope: true,
  indexPages: true,
  passMaxAge: true,
  passKeys: true,
};

/** The command line reads these names from a stack's output, which has to stay short. */
const MAX_FILES_IN_OUTPUT = 10;
const MAX_ENDINGS_IN_OUTPUT = 40;

function originsOf(distribution: Distribution): string[] {
  const config = (distribution.node.defaultChild as CfnDistribution)
    .distributionConfig as CfnDistribution.DistributionConfigProperty;
  const aliases: string[] = Stack.of(distribution).resolve(config.aliases) ?? [];
  const names = Array.isArray(aliases) ? aliases.filter((alias) => typeof alias === "string") : [];
  return [distribution.distributionDomainName, ...names].map((name) => `https://${name}`);
}

/**
 * A site or files on CloudFront, which only users and the holders of share links can read.
 *
 * @example
 * new SesameSite(this, "Site", { sesame: auth, source: "dist", groups: ["staff"] });
 */
export class SesameSite extends Construct {
  private readonly rules: PathRules;
  private readonly keys: Secret[];
  private readonly edgeFunctions: [check: FunctionAssociation, cacheControl: FunctionAssociation];
  private attached?: { readonly distribution: Distribution; readonly url: string };

  constructor(
    scope: Construct,
    id: string,
    private readonly props: SesameSiteProps,
  ) {
    super(scope, id);
    const { sesame, source, bucket, distributionProps } = knownKeys("SesameSite", props, KNOWN_PROPS);
    if (!sesame?.loginFunctions)
      throw settingError(
        "sesame",
        "must be the Sesame construct itself, since the site adds a route to its API.",
      );
    if (source !== undefined && bucket)
      throw settingError("source", 'makes a bucket of its own. Give either "source" or "bucket".');
    if (distributionProps && !bucket && source === undefined)
      throw settingError("distributionProps", 'is for a new distribution, which needs "source" or "bucket".');
    this.rules = pathRulesOf(props, source === undefined ? undefined : filesIn(source));
    warnOfPublicBundles(this, this.rules);
    this.keys = passKeysOf(props).map((number) => createPassKey(this, number));
    const tokenParameter = props.scope === undefined ? undefined : sesame.config.tokens.parameterName;
    this.edgeFunctions = createEdgeFunctions(this, this.rules, this.keys, tokenParameter);
    if (bucket) this.attach(this.createDistribution(bucket));
    if (source !== undefined) {
      const newBucket = createBucket(this);
      this.attach(this.createDistribution(newBucket));
      upload(this, source, newBucket, this.distribution);
    }
    this.node.addValidation({ validate: () => this.problems() });
  }

  /** The distribution that was made for `source` or `bucket`, or given to `attach`. */
  get distribution(): Distribution {
    return this.served.distribution;
  }

  /** The site's origin, with no final slash. */
  get url(): string {
    return this.served.url;
  }

  /**
   * Makes a behaviour of your own distribution private. Call `attach` once the distribution exists.
   *
   * @example
   * distribution.addBehavior("/docs/*", origin, site.protect());
   */
  protect(options: BehaviorOptions): BehaviorOptions;
  protect(options?: AddBehaviorOptions): AddBehaviorOptions;
  protect(options: AddBehaviorOptions = {}): AddBehaviorOptions {
    const hasViewerLambda = options.edgeLambdas?.some(({ eventType }) => eventType.startsWith("viewer"));
    if (options.functionAssociations?.length || hasViewerLambda)
      throw settingError(
        "protect()",
        "needs the behaviour's viewer request and viewer response events. Remove your function from them.",
      );
    return {
      viewerProtocolPolicy: ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
      ...options,
      functionAssociations: this.edgeFunctions,
    };
  }

  /** Adds the behaviour `/_sesame/*`, from which browsers get their site passes, to your own distribution. */
  attach(distribution: Distribution): void {
    if (this.attached)
      throw new Error("cdk-sesame: a SesameSite has one distribution, and this one has it already.");
    const url = givenUrlOf(this.props) ?? `https://${distribution.distributionDomainName}`;
    this.attached = { distribution, url };
    const settings = {
      ...accessSettingsOf(this.props),
      id: this.node.addr.slice(-8),
      url,
      otherOrigins: originsOf(distribution).filter((origin) => origin !== url),
      indexPages: this.rules.indexPages,
      keyArns: this.keys.map(({ secretArn }) => secretArn),
    };
    warnOfGroupPlaceholders(this, settings.groups);
    const { indexPages, routing, plainFiles, fileEndings } = this.rules;
    const { api, fn } = this.props.sesame.loginFunctions.addSite(this, settings, {
      indexPages,
      routing,
      plainFiles: plainFiles.slice(0, MAX_FILES_IN_OUTPUT),
      hasMorePlainFiles: plainFiles.length > MAX_FILES_IN_OUTPUT || undefined,
      fileEndings: fileEndings && fileEndings.length <= MAX_ENDINGS_IN_OUTPUT ? fileEndings : undefined,
    });
    for (const key of this.keys) grantSecret(fn, key);
    distribution.addBehavior(
      `${SITE_ROUTES}*`,
      new HttpOrigin(Fn.select(2, Fn.split("/", api.apiEndpoint))),
      {
        viewerProtocolPolicy: ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
        cachePolicy: CachePolicy.CACHING_DISABLED,
        originRequestPolicy: OriginRequestPolicy.ALL_VIEWER_EXCEPT_HOST_HEADER,
      },
    );
    new CfnOutput(this, "Url", { value: url, description: "The private site" });
    atSynth(this, () => {
      const site: SiteToCheck = {
        url,
        groups: settings.groups,
        anyGroup: settings.anyGroup,
        ownerGroups: settings.ownerGroups,
        scope: settings.scope,
        loginUrl: this.props.sesame.url,
        probePath: probePathOf(distribution, this.edgeFunctions[0], this.rules),
      };
      const value = Stack.of(this).toJsonString(site);
      new CfnOutput(this, SITE_OUTPUT, { value, description: "For sesame selftest and sesame doctor" });
    });
  }

  private get served(): NonNullable<SesameSite["attached"]> {
    if (!this.attached)
      throw new Error("cdk-sesame: this SesameSite has no distribution yet. Call attach() first.");
    return this.attached;
  }

  private createDistribution(bucket: IBucket): Distribution {
    if (Resource.isOwnedResource(bucket) && Stack.of(bucket) !== Stack.of(this))
      throw settingError(
        "bucket",
        "is in another stack, and its policy has to name the distribution. Put the SesameSite in the bucket's stack.",
      );
    // With LIST, S3 answers 404 for a missing file. Without index pages, it would answer "/" with a list of all files.
    const originAccessLevels = this.rules.indexPages
      ? [AccessLevel.READ, AccessLevel.LIST]
      : [AccessLevel.READ];
    const originAccessControl = new S3OriginAccessControl(this, "OriginAccess", {
      originAccessControlName: globalName(this, "origin"),
    });
    const origin = S3BucketOrigin.withOriginAccessControl(bucket, {
      originAccessLevels,
      originAccessControl,
    });
    const distribution = new Distribution(this, "Distribution", {
      ...this.props.distributionProps,
      defaultBehavior: this.protect({ origin }),
    });
    Annotations.of(distribution).acknowledgeWarning(
      "@aws-cdk/aws-cloudfront-origins:listBucketSecurityRisk",
      'The function turns "/" into "/index.html", so no request lists the bucket.',
    );
    atSynth(this, () => addMissingPage(distribution, this.edgeFunctions[0]));
    return distribution;
  }

  private problems(): string[] {
    if (!this.attached)
      return [
        'cdk-sesame: a SesameSite needs "source", "bucket", or a call of attach() with your own distribution.',
      ];
    const hasOwnUrl = givenUrlOf(this.props) !== undefined;
    return distributionProblems(this.distribution, {
      check: this.edgeFunctions[0],
      rules: this.rules,
      hasOwnUrl,
    });
  }
}
