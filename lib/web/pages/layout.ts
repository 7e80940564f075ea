import { hash } from "node:crypto";
import { type Branding, inlineBlocks } from "../../contract/branding";
import type { CoreConfig } from "../../contract/config";
import { paletteOf, type Scheme } from "../../wording/palette";
import { Markup } from "../../wording/render";
import { SCRIPT, SMS_CODE_SCRIPT } from "./page-script";
import { PASSKEY_SCRIPT } from "./passkey-script";

const STYLE = `
:root{color-scheme:light dark;--card:#fff;--text:#16181d;--soft:#515866;--line:#dfe2e8;--edge:#7c8494;--bad:#b3261e}
@media (prefers-color-scheme:dark){:root{--card:#1a1d24;--text:#eef0f4;--soft:#a9b0bd;--line:#2c313c;--edge:#737c8e;--bad:#ff9d94}}
*{box-sizing:border-box}
body{margin:0;padding:clamp(1.5rem,14vh,8rem) 1rem 2rem;background:var(--page);color:var(--text);font:1rem/1.5 system-ui,-apple-system,"Segoe UI",Roboto,sans-serif;overflow-wrap:anywhere}
header,main{max-width:26rem;margin:0 auto}
header{margin-bottom:1.25rem;text-align:center;font-size:1.125rem;font-weight:650;color:var(--on-page)}
header img{display:block;height:2.5rem;max-width:100%;margin:0 auto .5rem;object-fit:contain}
main{padding:clamp(1.25rem,6vw,2rem);background:var(--card);border:1px solid var(--line);border-radius:.875rem}
main>:last-child{margin-bottom:0}
h1{margin:0 0 .5rem;font-size:1.5rem;line-height:1.25;letter-spacing:-.01em}
p{margin:0 0 1.25rem;color:var(--soft)}
a{color:var(--link);text-underline-offset:.15em}
label{display:block;margin-bottom:.375rem;font-weight:600}
input,textarea,button,.button{display:block;width:100%;min-height:2.875rem;padding:.625rem .875rem;border-radius:.5rem;font:inherit}
input,textarea{margin-bottom:1rem;border:1px solid var(--edge);background:transparent;color:inherit}
input[aria-invalid]{border:2px solid var(--bad)}
input[type=hidden]{display:none}
button,.button{border:1px solid transparent;background:var(--accent);color:var(--on-accent);font-weight:600;text-align:center;text-decoration:none;cursor:pointer}
button:hover,.button:hover{filter:brightness(1.08)}
:focus-visible{outline:3px solid var(--link);outline-offset:2px}
.code{font-size:1.25rem;letter-spacing:.2em;font-variant-numeric:tabular-nums}
.error{margin:-.5rem 0 1rem;color:var(--bad);font-weight:500}
.aside{margin:1.25rem 0 0;text-align:center}
.notice:empty{margin:0}
.passkey{margin-top:.75rem}
.passkey+.button{margin-top:.75rem}
li>div:only-child{flex:1}
.label{color:var(--text);font-weight:600}
.divider{display:flex;gap:.75rem;align-items:center;margin:1rem 0}
.divider::before,.divider::after{content:"";flex:1;border-top:1px solid var(--line)}
.notice{color:var(--bad);font-weight:500}
.quiet,.quiet.button{border-color:var(--edge);background:none;color:var(--text)}
form+form,.button+.button,.button+form{margin-top:.75rem}
label small{font:inherit;font-weight:400;color:var(--soft)}
ul{margin:0 0 1.25rem;padding:0;list-style:none;border-bottom:1px solid var(--line)}
li{display:flex;gap:1rem;align-items:center;justify-content:space-between;padding:.75rem 0;border-top:1px solid var(--line)}
li span,td span{display:block;color:var(--soft);font-size:.875rem}
li form,li>a{flex:none}
form+ul{margin-top:1.5rem}
main:has(.wide){max-width:36rem}
body:has(nav,.wide){padding-top:1.5rem}
main:has(nav){max-width:46rem}
nav{display:flex;flex-wrap:wrap;gap:.25rem 1.25rem;margin:0 0 1.25rem;padding-bottom:.75rem;border-bottom:1px solid var(--line)}
nav a,summary{padding:.375rem 0}
h2{margin:1.75rem 0 .5rem;font-size:1.125rem}
dl{display:grid;grid-template-columns:max-content 1fr;gap:.25rem 1rem;margin:0}
main:has(table){max-width:62rem}
table{width:100%;margin:.5rem 0 1.25rem;border-collapse:collapse}
tr{border-bottom:1px solid var(--line)}
th,td{padding:.625rem 1rem .625rem 0;text-align:left;vertical-align:top}
th,td:nth-child(n+3){white-space:nowrap}
@media (max-width:44rem){thead,td:empty{display:none}tr,td{display:block}tr{padding:.625rem 0}td{padding:0}td[data-label]{color:var(--soft);font-size:.875rem}td::before{content:attr(data-label)}}
dt{color:var(--soft)}
dd{margin:0}
summary{color:var(--link);cursor:pointer}
details form{margin:.5rem 0 1rem}
`;

export const LAYOUT = `<!doctype html>
<html lang="{{language}}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{#invalid}}{{t.errorPrefix}} {{/invalid}}{{title}} – {{product}}</title>
<link rel="icon" href="data:,">
<style>{{style}}</style>
</head>
<body>
<header>{{#logoUrl}}<img src="{{logoUrl}}" alt="">{{/logoUrl}}{{product}}</header>
<main>
<h1>{{title}}</h1>
{{content}}
</main>
<script>{{script}}</script>
</body>
</html>
`;

const variables = ({ page, onPage, accent, onAccent, link }: Scheme): string =>
  `:root{--page:${page};--on-page:${onPage};--accent:${accent};--on-accent:${onAccent};--link:${link}}`;

/** `features` says which scripts the pages need beside the usual one. */
export function assetsOf(
  { colors }: Branding,
  features: Pick<CoreConfig, "passkeys" | "sms"> = {},
): Record<"style" | "script", Markup> {
  const { light, dark } = paletteOf(colors);
  const style = `${variables(light)}@media (prefers-color-scheme:dark){${variables(dark)}}${STYLE}`;
  return {
    style: new Markup(style),
    script: new Markup(
      SCRIPT + (features.passkeys ? PASSKEY_SCRIPT : "") + (features.sms ? SMS_CODE_SCRIPT : ""),
    ),
  };
}

export function contentSecurityPolicy(
  branding: Branding,
  redirectOrigins: readonly string[],
  assets = assetsOf(branding),
): string {
  const templates = Object.values(branding.templates ?? {});
  // Your own templates may load files from the login page's origin. The built-in ones load none.
  const own = templates.length > 0 ? ["'self'"] : [];
  const hashes = (element: "style" | "script"): string[] =>
    [String(assets[element]), ...templates.flatMap((template) => inlineBlocks(template, element))].map(
      (text) => `'sha256-${hash("sha256", text, "base64")}'`,
    );
  return [
    ["default-src 'none'"],
    ["style-src", ...hashes("style"), ...own],
    ["script-src", ...hashes("script")],
    ["connect-src 'self'"],
    ["img-src data:", ...own, ...(branding.logoUrl ? [new URL(branding.logoUrl).origin] : [])],
    ...own.map((source) => ["font-src", source]),
    // Browsers hold a form's redirect to this list too.
    ["form-action 'self'", ...redirectOrigins],
    ["base-uri 'none'"],
    ["frame-ancestors 'none'"],
  ]
    .map((directive) => directive.join(" "))
    .join("; ");
}
