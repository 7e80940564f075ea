import type { MailTemplateName, TemplateName } from "../../contract/branding";
import type { StringKey } from "../../wording/en";

export type PageName = Exclude<TemplateName, MailTemplateName | "layout">;

interface Page {
  readonly title?: StringKey;
  readonly body: string;
}

/** A labelled input. It is marked, and followed by the problem, when the value named by `invalid` is set. */
const field = (name: string, label: string, attributes: string, invalid = "problem"): string =>
  `<label for="${name}">${label}</label>
<input id="${name}" name="${name}" ${attributes}{{#${invalid}}} aria-invalid="true" aria-describedby="problem"{{/${invalid}}}>
{{#${invalid}}}<p class="error" id="problem" role="alert">{{problem}}</p>{{/${invalid}}}`;

const emailField = (label: string, invalid?: string): string =>
  field(
    "email",
    label,
    'type="{{#takesPhone}}text{{/takesPhone}}{{^takesPhone}}email{{/takesPhone}}" value="{{email}}" autocomplete="email{{#passkeyForm}} webauthn{{/passkeyForm}}" autocapitalize="none" spellcheck="false" required autofocus',
    invalid,
  );

const signUpField = (name: string, invalid: string, attributes: string): string => {
  const label = `{{t.${name}Label}}{{^required}} <small>{{t.optional}}</small>{{/required}}`;
  const input = `type="text" value="{{${name}}}" autocomplete="${name}" ${attributes}{{#required}} required{{/required}}`;
  return `{{#${name}Field}}${field(name, label, input, invalid)}{{/${name}Field}}`;
};

const CODE_INPUT = field(
  "code",
  "{{t.codeLabel}}",
  'class="code" type="text" inputmode="numeric" autocomplete="one-time-code" spellcheck="false" required autofocus',
);
const CODE_FIELD = `${CODE_INPUT}
<button type="submit">{{t.codeButton}}</button>`;
// Links, since a browser holds a form's redirect to the content security policy.
const PROVIDERS = `{{#providers.length}}<p class="divider">{{t.or}}</p>{{/providers.length}}
{{#providers}}<a class="quiet button" href="{{href}}" rel="nofollow">{{label}}</a>{{/providers}}`;
const NOTICE = `{{#notice}}<p class="notice" role="alert">{{notice}}</p>{{/notice}}`;
const orForPhone = (usual: StringKey, withPhone: StringKey): string =>
  `{{^takesPhone}}{{t.${usual}}}{{/takesPhone}}{{#takesPhone}}{{t.${withPhone}}}{{/takesPhone}}`;
const NO_PASSKEYS = "<p data-no-passkeys>{{t.passkeysUnsupported}}</p>";
const SWITCH = "{{#current}}<p>{{t.confirmSwitch}}</p>{{/current}}";
const SENDER = "{{#sender}}<p>{{t.linkCameFrom}}</p>{{/sender}}";
const LIMIT = "{{#limitNotice}}<p>{{limitNotice}}</p>{{/limitNotice}}";
const TO_ACCOUNT = `<p class="aside"><a href="{{paths.account}}">{{t.yourAccount}}</a></p>`;
const devices = (moreFields = ""): string => `<ul>{{#sessions}}
<li><div id="s{{id}}">{{device}}<span>{{#isCurrent}}{{t.thisDevice}} · {{/isCurrent}}{{since}}{{#method}} · {{method}}{{/method}}</span>{{#person}}<span>{{person}}</span>{{/person}}</div>
<form method="post" action="{{paths.endSession}}">${moreFields}<input type="hidden" name="id" value="{{id}}">
<button class="quiet" type="submit" aria-describedby="s{{id}}">{{t.logoutButton}}</button></form></li>
{{/sessions}}</ul>`;

/** A button that acts on one row of the account page. The row's text has the id `ACTION-ID`. */
const rowButton = (action: string, label: StringKey): string =>
  `<form method="post" action="{{paths.account}}">{{hiddenFields}}<input type="hidden" name="id" value="{{id}}">
<button class="quiet" name="action" value="${action}" aria-describedby="${action}-{{id}}">{{t.${label}}}</button></form>`;

const ACCOUNT = `{{passkeySignals}}<p class="wide"><a href="{{appPath}}">{{t.backToProduct}}</a></p>
{{#done}}<p class="label" role="status">{{done}}</p>{{/done}}
{{#canEditName}}<form method="post" action="{{paths.account}}">{{hiddenFields}}<input type="hidden" name="action" value="rename">
${field("name", "{{t.nameLabel}}", 'type="text" value="{{name}}" maxlength="300" autocomplete="name"')}
<button class="quiet" type="submit">{{t.saveButton}}</button></form>{{/canEditName}}
<ul>{{^canEditName}}{{#name}}<li><div><span>{{t.nameLabel}}</span>{{name}}</div></li>{{/name}}{{/canEditName}}
<li><div><span>{{t.emailLabel}}</span>{{email}}{{^email}}{{t.noneYet}}{{/email}}</div>{{#canChangeEmail}}<a href="{{emailPath}}" aria-label="{{t.changeLink}}: {{t.emailLabel}}">{{t.changeLink}}</a>{{/canChangeEmail}}</li>
{{#hasPhones}}<li><div><span>{{t.phoneLabel}}</span>{{phone}}{{^phone}}{{t.noneYet}}{{/phone}}</div><a href="{{paths.phone}}" aria-label="{{t.changeLink}}: {{t.phoneLabel}}">{{t.changeLink}}</a></li>{{/hasPhones}}</ul>
{{#hasPasskeys}}<h2>{{t.passkeysTitle}}</h2>
{{#passkeys.length}}<ul>{{#passkeys}}<li><div>{{name}}<span>{{lastUsed}}</span></div></li>{{/passkeys}}</ul>{{/passkeys.length}}
<p><a href="{{paths.passkeys}}">{{#passkeys.length}}{{t.managePasskeys}}{{/passkeys.length}}{{^passkeys}}{{t.addPasskeyButton}}{{/passkeys}}</a></p>{{/hasPasskeys}}
{{#providers.length}}<h2>{{t.providersTitle}}</h2>
<ul>{{#providers}}<li><div id="detach-{{id}}">{{label}}</div>{{^isShared}}${rowButton("detach", "detachButton")}{{/isShared}}</li>{{/providers}}</ul>{{/providers.length}}
<h2>{{t.sessionsTitle}}</h2>
${devices("{{hiddenFields}}")}
<form method="post" action="{{paths.endSessions}}"><button class="quiet" type="submit">{{t.endAllButton}}</button></form>
{{#hasLinks}}<h2>{{t.linksTitle}}</h2>
{{#links.length}}<ul>{{#links}}<li><div id="revoke-{{id}}">{{label}}{{#recipient}}<span>{{recipient}}</span>{{/recipient}}<span>{{until}}</span></div>${rowButton("revoke", "revokeButton")}</li>{{/links}}</ul>{{/links.length}}
{{#moreLinksPath}}<p><a href="{{moreLinksPath}}">{{t.moreLinks}}</a></p>{{/moreLinksPath}}{{/hasLinks}}
{{#canDelete}}<p class="aside"><a href="{{paths.deleteAccount}}">{{t.deleteTitle}}</a></p>{{/canDelete}}`;

// "novalidate", because browsers refuse forms of address that the server accepts, such as "Name <a@b.com>".
export const PAGES: Record<PageName, Page> = {
  login: {
    title: "loginTitle",
    body: `${NOTICE}
<p>${orForPhone("loginIntro", "loginOrPhoneIntro")}</p>
<form method="post" action="{{paths.login}}" novalidate>
{{hiddenFields}}
${emailField(orForPhone("emailLabel", "emailOrPhoneLabel"))}
<button type="submit">${orForPhone("loginButton", "confirmButton")}</button>
</form>
{{passkeyForm}}
${PROVIDERS}
{{#canSignUp}}<p class="aside"><a href="{{paths.signUp}}{{nextQuery}}">{{t.signUpTitle}}</a></p>{{/canSignUp}}
{{#canLogOut}}<p class="aside"><a href="{{paths.logout}}">{{t.logoutButton}}</a></p>{{/canLogOut}}`,
  },
  signUp: {
    title: "signUpTitle",
    body: `${NOTICE}
<p>{{t.signUpIntro}}</p>
<form method="post" action="{{paths.signUp}}" novalidate>
{{hiddenFields}}
${emailField("{{t.emailLabel}}", "invalidEmail")}
${signUpField("name", "invalidName", 'maxlength="300"')}
${signUpField("username", "invalidUsername", 'maxlength="150" autocapitalize="none" spellcheck="false"')}
<button type="submit">{{t.loginButton}}</button>
</form>
${PROVIDERS}
<p class="aside"><a href="{{paths.login}}{{nextQuery}}">{{t.haveAccount}}</a></p>`,
  },
  sent: {
    title: "sentTitle",
    body: `${NOTICE}
<p>{{#email}}{{t.sentIntro}}{{/email}}{{^email}}{{t.sentIntroUnknown}}{{/email}}</p>
<p>{{t.sentCodeIntro}}</p>
<form method="post" action="{{paths.code}}">
${CODE_FIELD}
</form>
{{#email}}<form method="post" action="{{paths.resend}}"><button class="quiet" type="submit">{{t.resendButton}}</button></form>{{/email}}
<p class="aside"><a href="{{editPath}}">{{t.otherAddress}}</a></p>`,
  },
  codeSent: {
    title: "sentTextTitle",
    body: `${NOTICE}
<p>{{t.sentTextIntro}}</p>
<form method="post" action="{{paths.code}}" data-text-code>
${CODE_FIELD}
</form>
<form method="post" action="{{paths.resend}}"><button class="quiet" type="submit">{{t.resendButton}}</button></form>
<p class="aside"><a href="{{editPath}}">{{t.otherNumber}}</a></p>`,
  },
  phone: {
    title: "phoneTitle",
    body: `{{#phone}}<p>{{t.phoneCodeIntro}}</p>
<form method="post" action="{{paths.phone}}" data-text-code>
${CODE_INPUT}
<button type="submit">{{t.confirmButton}}</button>
</form>
<p class="aside"><a href="{{paths.phone}}?again=1">{{t.otherNumber}}</a></p>{{/phone}}
{{^phone}}<p>{{#current}}{{t.phoneCurrent}}{{/current}}{{^current}}{{t.phoneNone}}{{/current}}</p>
{{#proveAgainPath}}<a class="button" href="{{proveAgainPath}}">{{t.proveAgainButton}}</a>{{/proveAgainPath}}
{{^proveAgainPath}}<form method="post" action="{{paths.phone}}">
${field("phone", "{{t.phoneLabel}}", 'type="tel" value="{{typed}}" autocomplete="tel" required')}
<button type="submit">{{t.phoneButton}}</button>
</form>
{{#canRemove}}<form method="post" action="{{paths.phone}}"><button class="quiet" name="action" value="remove">{{t.removeButton}}</button></form>{{/canRemove}}{{/proveAgainPath}}
${TO_ACCOUNT}{{/phone}}`,
  },
  submit: {
    title: "submitTitle",
    body: `<p>{{t.submitIntro}}</p>
<form method="post" action="{{paths.auth}}" data-submit>
{{hiddenFields}}
<button type="submit">{{t.confirmButton}}</button>
</form>`,
  },
  confirm: {
    title: "confirmTitle",
    body: `<p>{{#changesEmail}}{{t.confirmChange}}{{/changesEmail}}{{^changesEmail}}{{#email}}{{t.confirmIntro}}{{/email}}{{^email}}{{t.confirmIntroUnknown}}{{/email}}{{/changesEmail}}</p>
${SWITCH}
<form method="post" action="{{paths.auth}}">
{{hiddenFields}}
<button type="submit">{{t.confirmButton}}</button>
</form>`,
  },
  code: {
    title: "codeTitle",
    body: `<p>{{t.codeIntro}}</p>
${SWITCH}
<form method="post" action="{{paths.auth}}">
{{hiddenFields}}
${CODE_FIELD}
</form>`,
  },
  problem: {
    body: `<p>{{problem}}</p>\n{{#action}}{{^isAside}}<a class="button" href="{{actionPath}}">{{action}}</a>{{/isAside}}
{{#isAside}}<p class="aside"><a href="{{actionPath}}">{{action}}</a></p>{{/isAside}}{{/action}}`,
  },
  loggedIn: {
    title: "loggedInTitle",
    body: `{{passkeySignals}}<p>{{t.loggedInIntro}}</p>
<a class="button" href="{{paths.account}}">{{t.yourAccount}}</a>
<form method="post" action="{{paths.logout}}"><button class="quiet" type="submit">{{t.logoutButton}}</button></form>
<p class="aside"><a href="{{paths.sessions}}">{{t.sessionsTitle}}</a></p>
{{#hasPasskeys}}<p class="aside"><a href="{{paths.passkeys}}">{{t.passkeysTitle}}</a></p>{{/hasPasskeys}}
{{#hasPhones}}<p class="aside"><a href="{{paths.phone}}">{{t.phoneTitle}}</a></p>{{/hasPhones}}
{{#canChangeEmail}}<p class="aside"><a href="{{paths.email}}">{{t.changeEmailTitle}}</a></p>{{/canChangeEmail}}`,
  },
  account: { title: "yourAccount", body: ACCOUNT },
  deleteAccount: {
    title: "deleteTitle",
    body: `{{^hasCode}}{{#problem}}<p class="notice" role="alert">{{problem}}</p>{{/problem}}{{/hasCode}}
<p>{{t.deleteIntro}}</p>
{{#hasCode}}<p>{{t.deleteCodeIntro}}</p>
<form method="post" action="{{paths.deleteAccount}}">
${CODE_INPUT}
<button type="submit">{{t.deleteButton}}</button>
</form>
<form method="post" action="{{paths.deleteAccount}}"><button class="quiet" type="submit">{{t.resendButton}}</button></form>{{/hasCode}}
{{^hasCode}}<form method="post" action="{{paths.deleteAccount}}"><button type="submit">{{#email}}{{t.recipientButton}}{{/email}}{{^email}}{{t.deleteButton}}{{/email}}</button></form>{{/hasCode}}
${TO_ACCOUNT}`,
  },
  sessions: {
    title: "sessionsTitle",
    body: `<p>{{t.sessionsIntro}}</p>
${devices()}
<form method="post" action="{{paths.endSessions}}"><button type="submit">{{t.endAllButton}}</button></form>
${TO_ACCOUNT}`,
  },
  changeEmail: {
    title: "changeEmailTitle",
    body: `<p>{{t.changeEmailIntro}}</p>
<form method="post" action="{{paths.email}}" novalidate>
{{hiddenFields}}
${emailField("{{t.newEmailLabel}}")}
<button type="submit">{{t.loginButton}}</button>
</form>
${TO_ACCOUNT}`,
  },
  undo: {
    title: "undoTitle",
    body: `<p>{{t.undoIntro}}</p>
<form method="post" action="{{paths.undo}}">
{{hiddenFields}}
${CODE_INPUT}
<button type="submit">{{t.undoButton}}</button>
</form>`,
  },
  passkey: {
    title: "passkey_required_title",
    body: `<p>{{t.passkeyIntro}}{{#hasNone}} {{t.passkeyNoneYet}}{{/hasNone}}</p>
${NO_PASSKEYS}
{{passkeyForm}}
{{#otherWay}}<p class="aside"><a href="{{otherWayPath}}">{{otherWay}}</a></p>{{/otherWay}}
{{^otherWay}}${TO_ACCOUNT}{{/otherWay}}`,
  },
  passkeyOffer: {
    title: "offerTitle",
    body: `<p>{{t.offerIntro}}{{#isRequired}} {{t.offerRequired}}{{/isRequired}}</p>
${NO_PASSKEYS}
{{passkeyForm}}
<a class="quiet button" href="{{next}}">{{t.notNow}}</a>`,
  },
  passkeys: {
    title: "passkeysTitle",
    body: `{{passkeySignals}}<p>{{t.offerIntro}}</p>
{{#passkeys.length}}<ul>{{#passkeys}}<li><div>{{name}}<span>{{lastUsed}}</span>
{{^proveAgainPath}}<details><summary>{{t.changePasskey}}</summary>
<form method="post" action="{{paths.passkeys}}"><input type="hidden" name="id" value="{{id}}">
<label for="name{{index}}">{{t.nameLabel}}</label><input id="name{{index}}" name="name" value="{{name}}" maxlength="100" autocomplete="off" required>
<button class="quiet" name="action" value="rename">{{t.renameButton}}</button></form>
<form method="post" action="{{paths.passkeys}}"><input type="hidden" name="id" value="{{id}}">
<button class="quiet" name="action" value="remove">{{t.removeButton}}</button></form>
</details>{{/proveAgainPath}}</div></li>{{/passkeys}}</ul>{{/passkeys.length}}
{{#proveAgainPath}}<a class="button" href="{{proveAgainPath}}">{{t.proveAgainButton}}</a>{{/proveAgainPath}}
{{^proveAgainPath}}${NO_PASSKEYS}{{passkeyForm}}{{/proveAgainPath}}
${TO_ACCOUNT}`,
  },
  invitation: {
    title: "invitationTitle",
    body: `<p>{{t.invitationIntro}}</p>
${SWITCH}
<form method="post" action="{{paths.auth}}">
{{hiddenFields}}
<button type="submit">{{t.invitationButton}}</button>
</form>`,
  },
  invitationWaiting: {
    title: "invitationTitle",
    body: `<p>{{t.invitationWaiting}}</p>
<form method="post" action="{{paths.invitation}}">
{{hiddenFields}}
<button type="submit">{{t.invitationButton}}</button>
</form>
<p class="aside"><a href="{{next}}">{{t.notNow}}</a></p>`,
  },
  openLink: {
    title: "openTitle",
    body: `{{#label}}<p class="label">{{label}}</p>{{/label}}
${SENDER}
<p>{{t.openIntro}}</p>
${LIMIT}
<form method="post" action="{{action}}">
{{hiddenFields}}
<button type="submit">{{t.openButton}}</button>
</form>`,
  },
  recipient: {
    title: "openTitle",
    body: `${NOTICE}
${SENDER}
<p>{{t.recipientIntro}}</p>
${LIMIT}
<form method="post" action="{{action}}">
{{hiddenFields}}
<button type="submit">{{t.recipientButton}}</button>
</form>`,
  },
  recipientCode: {
    title: "sentTitle",
    body: `${NOTICE}
<p>{{t.recipientCodeIntro}}</p>
${LIMIT}
<form method="post" action="{{action}}">
{{hiddenFields}}
${CODE_INPUT}
<button type="submit">{{t.openButton}}</button>
</form>
<form method="post" action="{{action}}">{{hiddenFields}}<button class="quiet" type="submit">{{t.resendButton}}</button></form>`,
  },
  proveEmail: {
    title: "proveTitle",
    body: `<p>{{^isDetached}}{{t.proveIntro}}{{/isDetached}}{{#isDetached}}{{t.proveAgainIntro}}{{/isDetached}}</p>
<form method="post" action="{{action}}" novalidate>
{{hiddenFields}}
${emailField("{{t.emailLabel}}")}
<button type="submit">{{t.loginButton}}</button>
</form>`,
  },
  logout: {
    title: "logoutTitle",
    body: `<p>{{t.logoutIntro}}</p>
<form method="post" action="{{paths.logout}}"><button type="submit">{{t.logoutButton}}</button></form>`,
  },
  loggedOut: {
    title: "loggedOutTitle",
    body: `<p>{{t.loggedOutIntro}}</p>\n<a class="button" href="{{paths.login}}">{{t.loginAgain}}</a>`,
  },
};
