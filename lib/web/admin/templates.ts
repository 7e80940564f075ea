import { en } from "../../wording/en";
import type { View } from "../../wording/render";
import { describeTime, renderHtml, withStrings } from "../../wording/render";
import type { Reply } from "../http/exchange";
import { renderLayout } from "../pages/render-page";
import type { AdminPage, AdminVisit } from "./visit";
import { adminPath } from "./visit";

// The admin page is in English, since what it reports comes from the command line's own checks.

const FRAME = `<nav aria-label="Admin">
<a href="{{links.users}}">Users</a><a href="{{links.invitations}}">Invitations</a><a href="{{links.explain}}">Explain a link</a><a href="{{paths.logout}}">Log out</a>
</nav>
{{#done}}<p class="label" role="status">{{done}}</p>{{/done}}
{{#problem}}<p class="notice" role="alert">{{problem}}</p>{{/problem}}`;

const input = (name: string, label: string, attributes = ""): string =>
  `<label for="${name}">${label}</label><input id="${name}" name="${name}" value="{{form.${name}}}" autocomplete="off" ${attributes}>`;

const textarea = (name: string, label: string): string =>
  `<label for="${name}">${label}</label><textarea id="${name}" name="${name}" rows="3">{{form.${name}}}</textarea>`;

/** A button that posts one action on the user or the address that the page is about. */
const userButton = (action: string, label: string, more = ""): string =>
  `<form method="post" action="{{links.user}}">{{subject}}${more}<button class="quiet" name="action" value="${action}">${label}</button></form>`;

/** For what cannot be undone: opening it shows what will happen. */
const explained = (summary: string, explanation: string, form: string): string =>
  `<details><summary>${summary}</summary><p>${explanation}</p>${form}</details>`;

const invitationButton = (action: string, label: string): string =>
  `<form method="post" action="{{links.invitations}}"><input type="hidden" name="email" value="{{email}}"><button class="quiet" name="action" value="${action}" aria-label="${label}: {{email}}">${label}</button></form>`;

const MORE = `{{#more}}<p><a href="{{more}}">Next page</a></p>{{/more}}`;

const FURTHER = `{{#further}}<p>The search has not read all users yet. <a href="{{further}}">Search further</a></p>{{/further}}`;

/** On a narrow screen each row becomes a block, and `data-label` takes the place of the column's heading. */
const USER_TABLE = `<table><thead><tr><th scope="col">User</th><th scope="col">Groups</th><th scope="col">State</th><th scope="col">Last login</th></tr></thead>
<tbody>{{#users}}<tr><td><a href="{{href}}">{{heading}}</a><span>{{details}}</span></td><td data-label="Groups: ">{{groups}}</td><td data-label="State: ">{{state}}</td><td data-label="Last login: ">{{lastLogin}}</td></tr>{{/users}}</tbody></table>`;

const TEMPLATES: Record<AdminPage, string> = {
  users: `<form method="get" action="{{links.user}}" role="search">${input("find", "Address or id, or part of an address, username or name", "required")}<button>Find</button></form>
{{#form.find}}<h2>Matches</h2>{{/form.find}}
{{^form.find}}<h2>{{#form.group}}Members of {{form.group}}{{/form.group}}{{^form.group}}All users{{/form.group}}</h2>
<details><summary>Show one group</summary><form method="get" action="{{links.users}}">${input("group", "Group")}<button class="quiet">Show</button></form></details>{{/form.find}}
{{#users.length}}${USER_TABLE}{{/users.length}}
{{^users}}{{#form.find}}{{^further}}<p>{{noMatch}}</p>{{/further}}{{/form.find}}
{{^form.find}}<p>{{#more}}Nobody is on this page. There may be someone on the next.{{/more}}{{^more}}There is nobody more.{{/more}}</p>{{/form.find}}{{/users}}
${MORE}${FURTHER}
{{#addressHref}}<p>No user has exactly that address. <a href="{{addressHref}}">See what is known of it</a></p>{{/addressHref}}`,

  user: `{{#searchHref}}<p><a href="{{searchHref}}">Search for others who match</a></p>{{/searchHref}}
<h2>Can they log in?</h2>
{{#problems}}<p class="notice">{{.}}</p>{{/problems}}
{{^problems}}<p>Nothing here stands in the way. If no mail arrives, ask them to look in their spam folder. Their network could also be blocked.</p>{{/problems}}
{{#can.enable}}${userButton("enable", "Enable")}{{/can.enable}}
{{#can.unsuppress}}${userButton("unsuppress", "Send mail to this address again")}{{/can.unsuppress}}
{{#can.resetLimits}}${userButton("resetLimits", "Reset the limits")}{{/can.resetLimits}}
{{#inviteHref}}<p><a href="{{inviteHref}}">Invite this address</a></p>{{/inviteHref}}${FURTHER}
<h2>What is known</h2>
<dl>{{#facts}}<dt>{{heading}}</dt><dd>{{value}}</dd>{{/facts}}</dl>
{{#hasAccount}}
<h2>Share links</h2>
{{#shareLinks.length}}<ul>{{#shareLinks}}<li><div>{{heading}}<span>{{details}}</span></div>
${userButton("revokeLink", "Revoke", '<input type="hidden" name="linkId" value="{{linkId}}">')}</li>{{/shareLinks}}</ul>{{/shareLinks.length}}
{{^shareLinks}}<p>None that works.</p>{{/shareLinks}}
${MORE}
<h2>Change the account</h2>
<form method="post" action="{{links.user}}">{{subject}}<input type="hidden" name="revision" value="{{revision}}">
${input("name", "Name")}${input("username", "Username")}${textarea("groups", "Groups, one on each line")}
<button name="action" value="edit">Save</button></form>
<h2>End access</h2>
${explained("Log out everywhere", "This ends every session. The user can log in again, and their share links go on working.", userButton("logOut", "End all sessions"))}
{{#can.disable}}${explained("Disable", "This ends every session, and keeps the user out until you enable them. Their share links end for good.", userButton("disable", "Disable this user"))}{{/can.disable}}
{{#can.recover}}${explained(
    "Recover from an intruder",
    "This ends every session and link, and removes every way in but the address. Choose the address that you know to be the owner’s.",
    `{{#addresses}}${userButton("recover", "Recover for {{.}}", '<input type="hidden" name="owner" value="{{.}}">')}{{/addresses}}`,
  )}{{/can.recover}}
{{/hasAccount}}`,

  invitations: `<form method="post" action="{{links.invitations}}" novalidate>
${input("email", "Email address", 'type="email" required')}${input("name", "Name <small>(optional)</small>")}
${textarea("groups", "Groups, one on each line <small>(optional)</small>")}${textarea("message", "Message <small>(optional)</small>")}
<button name="action" value="invite">Send the invitation</button></form>
<h2>Not yet accepted</h2>
{{#invitations.length}}<ul>{{#invitations}}<li><div>{{email}}<span>{{details}}</span></div>
<div>${invitationButton("resend", "Send again")}${invitationButton("withdraw", "Withdraw")}</div></li>{{/invitations}}</ul>{{/invitations.length}}
{{^invitations}}<p>None on this page.</p>{{/invitations}}
${MORE}`,

  explain: `{{#explanation}}<p class="{{#valid}}label{{/valid}}{{^valid}}notice{{/valid}}" role="status">{{verdict}}</p>
{{#userHref}}<p><a href="{{userHref}}">Show its user</a></p>{{/userHref}}{{/explanation}}
<p>Paste a link that someone says does not work. Explaining it does not use it up.</p>
<form method="post" action="{{links.explain}}">
${input("link", "Link", 'required spellcheck="false"')}${input("scope", "Scope <small>(optional)</small>")}
<button>Explain</button></form>`,
};

export function adminReply(
  visit: AdminVisit,
  page: AdminPage,
  view: View & { readonly title: string },
  status = 200,
): Reply {
  const { setup } = visit.exchange;
  const links = Object.fromEntries(
    (Object.keys(TEMPLATES) as AdminPage[]).map((name) => [name, adminPath(visit, name)]),
  );
  const whole = withStrings(en, {
    ...setup.view,
    language: "en",
    links,
    invalid: view.problem !== undefined,
    ...view,
  });
  return visit.exchange.html(
    status,
    renderLayout(setup.branding, whole, renderHtml(FRAME + TEMPLATES[page], whole)),
  );
}

/** A page says what has been done by a key in its address, so that a link cannot make it say anything else. */
export function doneMessage(
  visit: AdminVisit,
  actions: Readonly<Record<string, { readonly done: string }>>,
): string | undefined {
  const key = visit.exchange.query.optional("done") ?? "";
  return Object.hasOwn(actions, key) ? actions[key]?.done : undefined;
}

export const joined = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" · ");
export const timeText = (time: string): string => describeTime(Date.parse(time), "en");

/** The sentences that the page shares with the command line have their times as a script would want them. */
export function withReadableTimes(text: string): string {
  return text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z/g, (time) =>
    Date.parse(time) ? timeText(time) : time,
  );
}
