import { hash } from "node:crypto";
import type { LinkInfo } from "cdk-sesame/runtime";
import type { Booking } from "./store";

const STYLE = `
:root{color-scheme:light dark;font:1rem/1.5 system-ui,-apple-system,"Segoe UI",Roboto,sans-serif;--card:light-dark(#fff,#1a1d24);--line:light-dark(#dfe2e8,#2c313c);--accent:light-dark(#2b50d8,#93aaff)}
body{max-width:40rem;margin:0 auto;padding:1.5rem 1rem;background:light-dark(#f4f5f7,#0f1115);color:light-dark(#16181d,#eef0f4);overflow-wrap:anywhere}
header,li,.row{display:flex;gap:.75rem;align-items:center;justify-content:space-between}
header{margin-bottom:2rem}
h1{font-size:1.5rem;line-height:1.25;margin:0 0 1rem}
h2{font-size:1.125rem;margin:0}
section{margin:1rem 0;padding:1.25rem;background:var(--card);border:1px solid var(--line);border-radius:.875rem}
section>:first-child{margin-top:0}
section>:last-child{margin-bottom:0}
ul{margin:.75rem 0 0;padding:0}
li{padding-top:.75rem;margin-top:.75rem;border-top:1px solid var(--line)}
p,li{color:light-dark(#515866,#a9b0bd)}
a{color:var(--accent)}
label{display:block;margin-bottom:.375rem;font-weight:600}
input,button{box-sizing:border-box;min-height:2.75rem;padding:.5rem .875rem;border-radius:.5rem;font:inherit}
input{width:100%;min-width:0;border:1px solid #7c8494;background:none;color:inherit}
button{border:1px solid var(--accent);background:var(--accent);color:var(--card);font-weight:600;white-space:nowrap;cursor:pointer}
.quiet{background:none;color:var(--accent)}
:focus-visible{outline:3px solid var(--accent);outline-offset:2px}
`;

export const CONTENT_SECURITY_POLICY = `default-src 'none'; style-src 'sha256-${hash("sha256", STYLE, "base64")}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

class Markup {
  constructor(readonly text: string) {}
}

type Part = string | undefined | Markup | Markup[];

function show(part: Part): string {
  if (Array.isArray(part)) return part.map(show).join("");
  return part instanceof Markup
    ? part.text
    : (part ?? "").replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

/** Escapes every value that is not itself made by this tag. */
function markup(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(literals.map((literal, index) => literal + show(parts[index])).join(""));
}

function page(title: string, content: Markup, header?: Markup): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><link rel="icon" href="data:,"><style>${new Markup(STYLE)}</style>
</head>
<body>${header}<main><h1>${title}</h1>${content}</main></body>
</html>`.text;
}

const day = (time: string): string =>
  new Date(time).toLocaleDateString("en", { dateStyle: "medium", timeZone: "UTC" });

function bookingCard({ id, name }: Booking, links: readonly LinkInfo[]): Markup {
  const rows = links.map(
    (link) => markup`<li><span>${link.label ?? "Link"}, valid until ${day(link.expiresAt)}</span>
<form method="post" action="/bookings/${id}/links/${link.id}/revoke"><button class="quiet">Revoke</button></form></li>`,
  );
  return markup`<section><div class="row"><h2>${name}</h2>
<form method="post" action="/bookings/${id}/links"><button class="quiet">Share</button></form></div>
${rows.length > 0 ? markup`<ul>${rows}</ul>` : undefined}</section>`;
}

export function listPage(
  email: string | undefined,
  bookings: readonly Booking[],
  links: readonly LinkInfo[],
): string {
  const cards = bookings.map((booking) =>
    bookingCard(
      booking,
      links.filter((link) => link.scope === `booking:${booking.id}`),
    ),
  );
  return page(
    "Your bookings",
    markup`<section><form method="post" action="/bookings"><label for="name">New booking</label>
<div class="row"><input id="name" name="name" maxlength="200" required autocomplete="off"><button>Add</button></div>
</form></section>
${cards.length > 0 ? cards : markup`<p>Nothing yet. Add a booking, then share it.</p>`}`,
    markup`<header><a href="/login/done">${email ?? "Your account"}</a><form method="post" action="/logout"><button class="quiet">Log out</button></form></header>`,
  );
}

export function newLinkPage(booking: Booking, link: LinkInfo & { readonly url: string }): string {
  return page(
    `Share “${booking.name}”`,
    markup`<section><label for="url">Share link</label><input id="url" readonly autofocus value="${link.url}">
<p>Whoever has this link can see this booking, and nothing else, until ${day(link.expiresAt)} or until you revoke it.
Copy it now: it is shown only once.</p></section>
<p><a href="/bookings">Back to your bookings</a></p>`,
  );
}

export function sharedPage(booking: Booking): string {
  return page(
    "A booking shared with you",
    markup`<section><h2>${booking.name}</h2><p>Booked on ${day(booking.createdAt)}.</p></section>
<p><a href="/bookings">Go to your own bookings</a></p>`,
  );
}

export function messagePage(message: string): string {
  return page(
    "That did not work",
    markup`<section><p>${message}</p></section><p><a href="/bookings">Go to your bookings</a></p>`,
  );
}
