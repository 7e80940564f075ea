import { Duration, Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { Distribution } from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin, OriginGroup, S3BucketOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Sesame, SesameSite } from "cdk-sesame";
import { scratchFolder } from "../support/basics";
import { filledFolder } from "../support/site";
import { newApp, PROPS } from "../support/user-app";

function synth(define) {
  const stack = new Stack(newApp(), "App");
  const sesame = new Sesame(stack, "Auth", PROPS);
  const bucket = new Bucket(stack, "Files");
  define({ stack, sesame, bucket });
  return Object.assign(Template.fromStack(stack), { stack });
}

const withBucket = (props) =>
  synth(({ stack, sesame, bucket }) => new SesameSite(stack, "Site", { sesame, bucket, ...props }));

test("the bucket is for the distribution alone, and the template has only a reference to the pass's own key", () => {
  const template = withBucket({});
  const [policy] = Object.values(template.findResources("AWS::S3::BucketPolicy"));
  for (const { Principal, Condition } of policy.Properties.PolicyDocument.Statement)
    expect([Principal, Object.keys(Condition.StringEquals)]).toEqual([
      { Service: "cloudfront.amazonaws.com" },
      ["AWS:SourceArn"],
    ]);
  const code = JSON.stringify(template.findResources("AWS::CloudFront::Function"));
  expect(code).toMatch(/resolve:secretsmanager:",\{"Ref":"SitePassKey1/);
  expect(code).not.toContain("AuthKeys");
  Annotations.fromStack(template.stack).hasNoWarning("*", Match.anyValue());
});

test("without index pages, the distribution may not list the bucket", () => {
  expect(
    JSON.stringify(withBucket({ indexPages: false }).findResources("AWS::S3::BucketPolicy")),
  ).not.toContain("ListBucket");
});

test.each([
  [{ publicPaths: ["*.css"] }, "publicPaths"],
  [{ publicPaths: ["/assets*"] }, "publicPaths"],
  [{ publicPaths: ["/a/../b"] }, "publicPaths"],
  [
    { publicPaths: Array.from({ length: 300 }, (_, index) => `/a-long-name-of-a-file-${index}.txt`) },
    "too long",
  ],
  [{ routing: "spa" }, '"folders", "html", "app"'],
  [{ routing: "app", indexPages: false }, "Remove one"],
  [{ source: "dist" }, 'either "source" or "bucket"'],
  [{ bucket: undefined, source: "no-such-folder" }, "not a folder"],
  [{ bucket: undefined, source: scratchFolder() }, "is empty"],
  [{ scope: "docs" }, "{path}"],
  [{ passMaxAge: Duration.hours(2) }, "passMaxAge"],
  [{ passKeys: [] }, "passKeys"],
  [{ url: "https://example.com/docs" }, "more than an origin"],
  [{ group: ["staff"] }, "is not a setting"],
  [{ bucket: undefined }, "attach()"],
  [{ sesame: undefined }, "the Sesame construct itself"],
  [
    { distributionProps: { errorResponses: [{ httpStatus: 404, responsePagePath: "/index.html" }] } },
    "to everyone",
  ],
])("wrong settings %# are refused", (props, message) => {
  expect(() => withBucket(props)).toThrow(message);
});

const errorPagesOf = (template) =>
  Object.values(
    template.findResources("AWS::CloudFront::Distribution"),
  )[0].Properties.DistributionConfig.CustomErrorResponses?.map(({ ResponsePagePath }) => ResponsePagePath);

test("a placeholder in groups gets a warning", () => {
  const { stack } = withBucket({ groups: ["org:{org}"] });
  Annotations.fromStack(stack).hasWarning("*", Match.stringLikeRegexp("fills no placeholder"));
});

test("a public error page takes the place of ours, and a public folder of bundles gets a warning", () => {
  const errorResponses = [{ httpStatus: 404, responsePagePath: "/404.html" }];
  const publicPaths = ["/404.html", "/assets/*", "/assets/fonts/*", "/public/*", "/docs/_next/static/*"];
  const template = withBucket({ publicPaths, distributionProps: { errorResponses } });
  expect(errorPagesOf(template)).toEqual(["/404.html"]);
  Annotations.fromStack(template.stack).hasWarning(
    "*",
    Match.stringLikeRegexp('has "/assets/\\*" and "/docs/_next/static/\\*"\\.'),
  );
});

test("source uploads and clears the cache, and our error page leaves an API of the user's alone", () => {
  const template = synth(({ stack, sesame }) => {
    const { distribution } = new SesameSite(stack, "Site", { sesame, source: filledFolder() });
    distribution.addBehavior("/api/*", new HttpOrigin("example.com"));
  });
  template.hasResourceProperties("Custom::CDKBucketDeployment", {
    DistributionId: { Ref: Match.stringLikeRegexp("SiteDistribution") },
    DistributionPaths: ["/*"],
    Prune: true,
  });
  expect(errorPagesOf(template)).toBeUndefined();
});

test.each([
  [
    "an open behaviour on the same bucket",
    "same origin",
    (site, origin) => [{ origin }, { "/docs/*": site.protect({ origin }) }],
  ],
  [
    "the same bucket in an origin group",
    "same origin",
    (site, origin) => [
      { origin: new OriginGroup({ primaryOrigin: new HttpOrigin("example.com"), fallbackOrigin: origin }) },
      { "/docs/*": site.protect({ origin }) },
    ],
  ],
  [
    "two folders of one web server",
    "same origin",
    (site) => [
      { origin: new HttpOrigin("example.com", { originPath: "/a" }) },
      { "/b/*": site.protect({ origin: new HttpOrigin("example.com", { originPath: "/b" }) }) },
    ],
  ],
  ["no private behaviour", "No behaviour", (_, origin) => [{ origin }]],
  [
    "a behaviour over the site's own paths",
    "after attach()",
    (site, origin) => [site.protect({ origin }), { "/*": site.protect({ origin }) }],
  ],
  [
    "a viewer function of your own",
    "viewer request",
    (site, origin) => [site.protect({ origin, functionAssociations: [{}] })],
  ],
])("your own distribution is refused with %s", (_, message, behaviors) => {
  const define = ({ stack, sesame, bucket }) => {
    const site = new SesameSite(stack, "Site", { sesame });
    const [defaultBehavior, additionalBehaviors] = behaviors(
      site,
      S3BucketOrigin.withOriginAccessControl(bucket),
    );
    site.attach(new Distribution(stack, "Own", { defaultBehavior, additionalBehaviors }));
  };
  expect(() => synth(define)).toThrow(message);
});

test("a second site on one distribution, and a bucket in another stack, are refused with the cause", () => {
  const twoSites = ({ stack, sesame, bucket }) => {
    const { distribution } = new SesameSite(stack, "First", { sesame, bucket });
    new SesameSite(stack, "Second", { sesame }).attach(distribution);
  };
  expect(() => synth(twoSites)).toThrow("only one SesameSite");
  expect(() =>
    synth(({ stack, ...props }) => new SesameSite(new Stack(stack.node.root, "Other"), "Site", props)),
  ).toThrow("bucket's stack");
});
