import { SITE_PATHS, type SiteToCheck } from "../../contract/site";
import { type Finding, failed, ok, skipped } from "../findings";

const CHECK_DISTRIBUTION =
  "Check that the site's url leads to its distribution, and that the private behaviours still have both CloudFront Functions.";

const get = (url: URL): Promise<Response> =>
  fetch(url, {
    headers: { accept: "application/json" },
    redirect: "manual",
    signal: AbortSignal.timeout(15_000),
  });

/** It passes through the CloudFront Function and the site's Lambda function, and changes nothing. */
export async function checkStrangerIsRefused({ url, probePath }: SiteToCheck): Promise<Finding> {
  if (!probePath) return skipped(`${url} has no private folder to try.`);
  try {
    const atEdge = await get(new URL(probePath, url));
    const location = atEdge.headers.get("location");
    if (!location?.startsWith(`${SITE_PATHS.pass}?`))
      return failed(
        `${url}${probePath} answers a stranger with ${atEdge.status}, and does not ask for a site pass.`,
        CHECK_DISTRIBUTION,
      );
    const { status } = await get(new URL(location, url));
    if (status === 401) return ok(`${url} refuses a stranger.`);
    return failed(
      `${url}${SITE_PATHS.pass} answers a stranger with ${status}, not 401.`,
      'Read the log of the function "cdk-sesame site", and check that the behaviour /_sesame/* comes first.',
    );
  } catch (error) {
    const { cause, name } = error as Error & { cause?: { code?: string } };
    return failed(
      `${url} is unreachable (${cause?.code ?? name}).`,
      "Check the domain's DNS record and certificate.",
    );
  }
}
