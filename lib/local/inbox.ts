import { escapeHtml } from "../wording/render";
import { type Answer, jsonAnswer } from "./servers";
import type { Mail } from "./services/mailbox";
import type { Sms } from "./services/sms";

export const INBOX_PATH = "/_dev/inbox";

const STYLE = `:root{color-scheme:light dark;font:1rem/1.5 system-ui,sans-serif}
body{background:Canvas;color:CanvasText;max-width:40rem;margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}
ul{padding:0;list-style:none}li{padding:.75rem 0;border-top:1px solid #8886}li span{display:block}`;

const page = (body: string): Answer => ({
  status: 200,
  headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" },
  body,
});

interface Inbox {
  readonly mails: readonly Mail[];
  readonly smsMessages: readonly Sms[];
}

function smsList(smsMessages: readonly Sms[]): string {
  const rows = smsMessages.map(
    ({ to, text }) => `<li>${escapeHtml(text)}<span>To ${escapeHtml(to)}</span></li>`,
  );
  return rows.length > 0 ? `<h2>Text messages</h2><ul>${rows.reverse().join("")}</ul>` : "";
}

function listPage({ mails, smsMessages }: Inbox): string {
  const rows = mails.map(
    ({ to, subject }, index) =>
      `<li><a href="${INBOX_PATH}/${index}">${escapeHtml(subject)}</a><span>To ${escapeHtml(to)}</span></li>`,
  );
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Local inbox</title><link rel="icon" href="data:,"><style>${STYLE}</style>
<main><h1>Local inbox</h1><p>Mail sent since the start, newest first. None of it leaves this machine.</p>
${rows.length > 0 ? `<ul>${rows.reverse().join("")}</ul>` : "<p>No mail yet.</p>"}${smsList(smsMessages)}</main>
<script>const count=(path)=>fetch(path).then((reply)=>reply.json()).then((all)=>all.length);
setInterval(async()=>{const now=await Promise.all(["/_dev/mail","/_dev/sms"].map(count)).catch(()=>{});
if(now&&now[0]+now[1]!==${mails.length + smsMessages.length})location.reload()},1000)</script></html>`;
}

/** Answers the paths below `/_dev`, and no others. */
export function inboxAnswer(inbox: Inbox, path: string): Answer | undefined {
  const { mails, smsMessages } = inbox;
  if (path === "/_dev/sms") return jsonAnswer(200, smsMessages);
  if (path === "/_dev/mail") return jsonAnswer(200, mails);
  if (path === INBOX_PATH) return page(listPage(inbox));
  if (!path.startsWith(`${INBOX_PATH}/`)) return undefined;
  const mail = mails[Number(path.slice(INBOX_PATH.length + 1))];
  if (!mail) return jsonAnswer(404, { message: "There is no such mail." });
  return page(mail.html || `<pre>${escapeHtml(mail.text)}</pre>`);
}
