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
input,textarea,button{box-sizing:border-box;min-height:2.75rem;padding:.5rem .875rem;border-radius:.5rem;font:inherit}
input,textarea{width:100%;min-width:0;border:1px solid #7c8494;background:none;color:inherit}
button{border:1px solid var(--accent);background:var(--accent);color:var(--card);font-weight:600;white-space:nowrap;cursor:pointer}
summary{padding:.5rem 0;color:var(--accent);cursor:pointer}
details label{margin-bottom:.75rem}
details input,textarea{font-weight:400}
.choice{display:flex;gap:.625rem;align-items:center;font-weight:400}
.choice input{flex:none;width:1.5rem;min-height:1.5rem;margin:0}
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

const moment = (time: string): string =>
  `${new Date(time).toLocaleString("en", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" })} UTC`;

function describeLink({
  label = "Link",
  recipient,
  expiresAt,
  confirm,
  firstOpenedAt,
  lastOpenedAt,
}: LinkInfo): string {
  const what = `${label}${recipient ? ` for ${recipient}` : ""}, valid until ${day(expiresAt)}`;
  if (!confirm) return what;
  if (!firstOpenedAt || !lastOpenedAt) return `${what}. Not opened yet.`;
  return `${what}. First opened ${moment(firstOpenedAt)}, last ${moment(lastOpenedAt)}.`;
}

function shareForm(id: string): Markup {
  return markup`<details><summary>More ways to share</summary>
<form method="post" action="/bookings/${id}/links">
<label>Label <input name="label" maxlength="200" autocomplete="off"></label>
<label>How often it opens <input name="maxUses" type="number" min="1" max="1000" placeholder="No limit"></label>
<label class="choice"><input type="checkbox" name="confirm"> Ask first, so that mail scanners spend no use</label>
<label>Only for this address <input name="recipient" type="email" autocomplete="off"></label>
<label class="choice"><input type="checkbox" name="send"> Email it to that address</label>
<label>Message for that email <textarea name="message" maxlength="1000" rows="3"></textarea></label>
<button>Make the link</button>
</form></details>`;
}

function bookingCard({ id, name }: Booking, links: readonly LinkInfo[]): Markup {
  const rows = links.map(
    (link) => markup`<li><span>${describeLink(link)}</span>
<form method="post" action="/bookings/${id}/links/${link.id}/revoke"><button class="quiet">Revoke</button></form></li>`,
  );
  return markup`<section><div class="row"><h2>${name}</h2>
<form method="post" action="/bookings/${id}/links"><button class="quiet">Share</button></form></div>
${shareForm(id)}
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

export function newLinkPage(
  booking: Booking,
  link: LinkInfo & { readonly url: string },
  isSent: boolean,
): string {
  return page(
    `Share “${booking.name}”`,
    markup`<section><label for="url">Share link</label><input id="url" readonly autofocus value="${link.url}">
<p>${isSent ? "The email is on its way. " : ""}${link.recipient ? `Only ${link.recipient}` : "Whoever has this link"} can see this booking, and nothing else, until ${day(link.expiresAt)} or until you revoke it.
Copy it now: it is shown only once.</p></section>
<p><a href="/bookings">Back to your bookings</a></p>`,
  );
}

export function sharedPage(booking: Booking, recipient: string | undefined): string {
  return page(
    "A booking shared with you",
    markup`<section><h2>${booking.name}</h2><p>Booked on ${day(booking.createdAt)}.${recipient && ` Shared with ${recipient}.`}</p></section>
<p><a href="/bookings">Go to your own bookings</a></p>`,
  );
}

export function messagePage(message: string): string {
  return page(
    "That did not work",
    markup`<section><p>${message}</p></section><p><a href="/bookings">Go to your bookings</a></p>`,
  );
}
