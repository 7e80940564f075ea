import { webHandler } from "../../lib/web/http/router";

test.each([
  ["https://login.example.com", "max-age=31536000"],
  ["http://localhost:3000", undefined],
])("at %s, HSTS is %s", async (url, expected) => {
  const config = { url, basePath: "", allowedRedirectOrigins: [], corsOrigins: [] };
  const handler = webHandler({ config }, {}, { "GET /x": (exchange) => exchange.json(200, {}) });
  const { headers } = await handler({ routeKey: "GET /x", requestContext: { http: { method: "GET" } } });
  expect(headers["strict-transport-security"]).toBe(expected);
});
