import type { GatewayRequest } from "./gateway-request";

/**
 * What the programs that fetch a link's preview call themselves. These are the robots' own names, never an app's, since a person
 * in that app's built-in browser must get through.
 */
const PREVIEWERS = [
  "Slackbot-LinkExpanding",
  "Slack-ImgProxy",
  "facebookexternalhit",
  "Facebot",
  "Twitterbot",
  "TelegramBot",
  "Discordbot",
  "LinkedInBot",
  "SkypeUriPreview",
  "MicrosoftPreview",
  "Mattermost-Bot",
  "redditbot",
  "Pinterestbot",
  "Mastodon/",
  "Bluesky Cardyb",
  "^WhatsApp\\b",
];
const PREVIEWER = new RegExp(PREVIEWERS.join("|"), "i");

/** Whether the request says that nobody has opened the link yet: it is for a preview, or a browser's prefetch. */
export function isPreview(request: Pick<GatewayRequest, "header">): boolean {
  const purpose = request.header("sec-purpose") ?? request.header("purpose") ?? "";
  return /^prefetch\b/i.test(purpose) || PREVIEWER.test(request.header("user-agent") ?? "");
}
