import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { newProject, run } from "./package";

// Small sites, built by the real generators. Each has the marker in a private page.

export const MARKER = "zanzibarquokka";

const PACKAGES = ["vitepress@1.6.4", "vite@5.4.21", "vue@3.5.48", "vue-router@4.6.5"];
const ICON = '<svg xmlns="http://www.w3.org/2000/svg"/>';
const PAGES = {
  "index.md": "# Home\n\n[Pay](internal/salaries.md)\n",
  "internal/salaries.md": `# Salaries\n\nAda earns ${MARKER} a year.\n`,
  "releases/v1.2.md": "# Release notes\n",
  "guide/index.md": "# Guide\n",
};
const below = (folder, files) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);

const SOURCES = [
  ...below("vitepress", {
    ...PAGES,
    "public/favicon.svg": ICON,
    ".vitepress/config.mjs":
      'export default { cleanUrls: true, themeConfig: { search: { provider: "local" } } };',
  }),
  ...below("vite", {
    "public/favicon.svg": ICON,
    // What Workbox's navigateFallback does.
    "public/worker.js": `
      addEventListener("install", (event) => event.waitUntil(caches.open("app").then((cache) => cache.add("/index.html"))));
      addEventListener("activate", (event) => event.waitUntil(clients.claim()));
      addEventListener("fetch", (event) => {
        if (event.request.mode === "navigate") event.respondWith(caches.match("/index.html"));
      });`,
    "index.html":
      '<!doctype html><link rel="icon" href="/favicon.svg"><div id="app"></div><script type="module" src="/main.js"></script>',
    "salaries.js": `import { h } from "vue";
      export default { render: () => [h("h1", "Salaries"), h("p", "Ada earns ${MARKER} a year.")] };`,
    "main.js": `import { createApp, h } from "vue";
      import { createRouter, createWebHistory, RouterLink, RouterView } from "vue-router";
      const routes = [
        { path: "/", component: { render: () => h(RouterLink, { to: "/internal/salaries" }, () => "Pay") } },
        { path: "/internal/salaries", component: () => import("./salaries.js") },
        { path: "/releases/:version", component: { render: () => h("h1", "Release notes") } },
      ];
      createApp(RouterView).use(createRouter({ history: createWebHistory(), routes })).mount("#app");`,
  }),
  ...below("mkdocs/docs", { ...PAGES, "favicon.svg": ICON }),
  ["mkdocs/mkdocs.yml", "site_name: Handbook\ntheme:\n  name: mkdocs\n  highlightjs: false\n"],
];

/** Gives the folder of each build. */
export async function buildSites() {
  const project = await newProject(...PACKAGES);
  const inProject = (name) => path.join(project, name);
  for (const [name, text] of SOURCES) {
    mkdirSync(path.dirname(inProject(name)), { recursive: true });
    writeFileSync(inProject(name), text);
  }
  await Promise.all([
    run(project, inProject("node_modules/.bin/vitepress"), ["build", "vitepress"], {
      NODE_ENV: "production",
    }),
    run(project, inProject("node_modules/.bin/vite"), ["build", "vite"], { NODE_ENV: "production" }),
    run(inProject("mkdocs"), "mkdocs", ["build"]),
  ]);
  return {
    Press: inProject("vitepress/.vitepress/dist"),
    Router: inProject("vite/dist"),
    MkDocs: inProject("mkdocs/site"),
  };
}
