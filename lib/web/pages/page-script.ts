import { SITE_PATHS } from "../../contract/site";

// The one script of every page. The pages work without it.

/** A second click would cancel the answer that carries the cookie. */
const SEND_ONCE = `
let sentAt = 0;
let sentForm;
const send = (form) => { sentAt = Date.now(); sentForm = form; };
addEventListener("submit", (event) => Date.now() - sentAt < 5000 ? event.preventDefault() : send(event.target));
`;

/** A page from the back/forward cache may show an account that has been logged out since. */
const RELOAD_FROM_CACHE = `
addEventListener("pageshow", (event) => { if (event.persisted) location.reload(); });
`;

/**
 * A fragment, as in `/bookings#trip-7`, survives the redirect to the login page but never reaches the server.
 * It is also lost by the Refresh header of the page that moves on to a private site.
 */
const KEEP_FRAGMENT = `
const withFragment = (next) => next.includes("#") ? next : next + location.hash;
for (const input of document.querySelectorAll("input[name=next]")) input.value = withFragment(input.value);
for (const link of location.hash ? document.querySelectorAll("a[href*='next=']") : []) {
  const url = new URL(link.href);
  url.searchParams.set("next", withFragment(url.searchParams.get("next") || ""));
  link.href = url;
}
const entrance = location.hash && document.querySelector("a[href*='${SITE_PATHS.enter}']");
if (entrance) location.replace(entrance.href);
`;

/**
 * A destination on this origin may redirect to another, which `form-action` then blocks. The login has succeeded by
 * then, so a GET of the form's address sends the person on, free of that policy.
 */
const GO_ON_IF_BLOCKED = `
addEventListener("securitypolicyviolation", (event) => {
  if (event.effectiveDirective !== "form-action" || !sentForm) return;
  const hidden = [...sentForm.querySelectorAll("input[type=hidden]")].map((input) => [input.name, input.value]);
  location.replace(sentForm.getAttribute("action") + "?" + new URLSearchParams(hidden));
});
`;

/** The "check your email" page asks, while it is in view and ever more rarely, whether another tab has logged in. */
const MOVE_ON = `
const codeForm = document.querySelector("form[action$='/login/code']");
if (codeForm) {
  const look = async () => {
    if (document.hidden) return;
    const url = codeForm.getAttribute("action").replace(/code$/, "sent");
    const answer = await fetch(url, { headers: { accept: "application/json" } }).then((reply) => reply.json()).catch(() => ({}));
    if (answer.next && Date.now() - sentAt > 5000) location.replace(answer.next);
  };
  const lookIn = (pause) => pause < 120000 && setTimeout(() => look().then(() => lookIn(pause * 1.25)), pause);
  lookIn(1500);
  addEventListener("focus", look);
  document.addEventListener("visibilitychange", look);
}
`;

/** A page that is only being prerendered has not been opened by anyone yet, and waits. */
const SUBMIT_BY_ITSELF = `
const submit = () => {
  const form = document.querySelector("form[data-submit]");
  if (form) { send(form); form.submit(); }
};
document.prerendering ? document.addEventListener("prerenderingchange", submit) : submit();
`;

/** In a block, so that its names cannot clash with those of a script in a user's template. */
export const SCRIPT = `{${[SEND_ONCE, RELOAD_FROM_CACHE, KEEP_FRAGMENT, GO_ON_IF_BLOCKED, MOVE_ON, SUBMIT_BY_ITSELF].join("")}}`;

/** Chrome fills in the code of a text only for a page that asks. Safari goes by the field's `autocomplete`. */
export const SMS_CODE_SCRIPT = `{
const form = document.querySelector("form[data-text-code]");
if (form && window.OTPCredential) navigator.credentials.get({ otp: { transport: ["sms"] } }).then((otp) => { form.elements.code.value = otp.code; }, () => {});
}`;
