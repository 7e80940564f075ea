import type { Exchange, Reply } from "../http/exchange";
import { withScript } from "./with-script";

/**
 * The edge takes `/docs/node.js` for a file. Only the browser knows the address here, so it looks for a folder or an
 * HTML file of that name.
 */
const TRY_PAGES = `
const here = location.origin + location.pathname;
const exists = (url) => fetch(url, { method: "HEAD" }).then((reply) => reply.ok, () => false);
const pages = here.endsWith("/") ? [] : [here + "/", here + ".html"];
Promise.all(pages.map(exists)).then((found) => {
  const page = pages[found.indexOf(true)];
  if (page) location.replace(page + location.search + location.hash);
});`;

/**
 * CloudFront shows this in place of a 404, and may show one answer to many people. So it is the same for every visitor
 * and path. It has to be a 200, which CloudFront turns into the 404.
 */
export function showMissingPage(exchange: Exchange): Reply {
  const message = exchange.say("missingPage");
  const view = {
    title: exchange.say("missingPageTitle"),
    problem: message,
    action: exchange.say("goToProduct"),
    actionPath: "/",
  };
  const page = exchange.page("problem", view, { error: "not_found", message });
  return withScript(page, { code: TRY_PAGES, connectsTo: ["'self'"] });
}
