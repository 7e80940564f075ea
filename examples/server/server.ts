import { createServerAuth, type Demand } from "cdk-sesame/server";
import escapeHtml from "escape-html";
import express, { type RequestHandler } from "express";
import { SESAME_URL, SITE_ORIGIN, SITE_PORT } from "./addresses";

const auth = createServerAuth({ url: SESAME_URL, origin: SITE_ORIGIN });

/** If the stack cannot be reached, `check` throws and Express answers 500. */
function requireIdentity(demand?: Demand): RequestHandler {
  return async (request, response, next) => {
    const result = await auth.check(request, demand);
    response.set("Cache-Control", "no-store");
    if (result.ok) {
      // A guest who has just opened a share link needs this cookie from now on.
      if (result.setCookie) response.append("Set-Cookie", result.setCookie);
      response.locals.identity = result.identity;
      next();
    } else if (request.accepts(["json", "html"]) === "html") {
      response.redirect(303, result.location);
    } else {
      response.status(result.status).json({ error: result.reason, message: result.message });
    }
  };
}

function page(title: string, html: string): string {
  return `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
    <title>${escapeHtml(title)}</title><main><h1>${escapeHtml(title)}</h1>${html}</main>`;
}

const app = express();

app.get("/", (_request, response) => {
  response.send(page("Welcome", '<p><a href="/orders">Your orders</a></p><p><a href="/admin">Admin</a></p>'));
});

app.get("/orders", requireIdentity(), (_request, response) => {
  const logOut = `<form method="post" action="${SESAME_URL}/logout"><button>Log out</button></form>`;
  response.send(page(`Orders of ${response.locals.identity.email}`, `<p>Tea, Scones</p>${logOut}`));
});

app.get("/admin", requireIdentity({ groups: ["admin"] }), (_request, response) => {
  response.send(page("Admin", "<p>Only the group admin sees this.</p>"));
});

app.listen(SITE_PORT, process.env.HOST ?? "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`The site is at ${SITE_ORIGIN}`);
});
