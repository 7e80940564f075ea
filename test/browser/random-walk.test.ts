import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { Bookings } from "../../lib/example/bookings";
import { eventually, newAddress, otherCode } from "../support/basics";
import { navigateByScript, useBrowser } from "../support/browser";
import { useProviders } from "../support/oidc";

// For another walk: WALK_SEED=7 npm run test:browser -- random-walk
const seed = Number(process.env.WALK_SEED ?? 1);
const STEPS = 260;

const stack = useProviders(
  { acme: {} },
  () => ({ signUp: "form", afterLogin: "/bookings", abuse: { requestsPerAddressPerDay: 1000 } }),
  (scope, sesame) => new Bookings(scope, "Bookings", sesame),
);
const newProfile = useBrowser();
const pick = (list, index) => list[index % list.length];
const newestMail = () =>
  stack.runtime.mails.length > 0 && stack.mailsTo(stack.runtime.mails.at(-1).to).at(-1);

/** Runs in the page. */
function describePage() {
  if (document.readyState !== "complete" || document.querySelector("form[data-submit]")) return undefined;
  return {
    url: location.href,
    type: document.contentType,
    title: document.querySelector("h1")?.textContent ?? document.title,
    waysOn: document.querySelectorAll("a[href], button").length,
    errorCode: document.querySelector(".error-code")?.textContent,
    shareUrl: document.querySelector("input#url")?.value,
  };
}

/** Runs in the page. It fills every field, and then uses one link or button. */
function press({ index, values }) {
  for (const [name, value] of Object.entries(values))
    for (const input of document.querySelectorAll(`input[name=${name}]`)) input.value = value;
  const buttons = [...document.querySelectorAll("button")];
  const controls = [...document.querySelectorAll("a[href]"), ...buttons, ...buttons.slice(0, 1)];
  controls[index % controls.length]?.click();
}

class Walk {
  addresses = [newAddress(), newAddress()];
  shareUrls = [];
  titles = new Set();
  trail = [];
  lastActivity = 0;

  constructor(
    public page,
    public accounts,
  ) {
    const touch = () => {
      this.lastActivity = Date.now();
    };
    this.open = new Set();
    const profile = page.context();
    profile.on("request", (request) => request.isNavigationRequest() && this.open.add(request) && touch());
    for (const event of ["requestfinished", "requestfailed"])
      profile.on(event, (request) => this.open.delete(request) && touch());
  }

  go(url) {
    return navigateByScript(this.page, (target) => location.assign(target), url);
  }

  /** Waits until no navigation is under way, and says what the tab shows. */
  async settle() {
    this.lastActivity = Date.now();
    return eventually("a page", async () => {
      await sleep(20);
      if (this.open.size > 0 || Date.now() - this.lastActivity < 120) return undefined;
      return this.page.evaluate(describePage).catch(() => undefined);
    });
  }

  async check() {
    let shown = await this.settle();
    // Back to the answer to a form is the browser's own question whether to send it again.
    if (shown.errorCode?.includes("CACHE_MISS") || shown.url === "about:blank") {
      await this.page.goto(this.page.url().startsWith("http") ? this.page.url() : stack.url);
      shown = await this.settle();
    }
    const isFine = shown.type === "text/html" && shown.waysOn > 0 && shown.url.startsWith("http");
    if (!isFine)
      throw new Error(`A dead end: ${JSON.stringify(shown)} after ${this.trail.slice(-6).join(", ")}`);
    if (shown.shareUrl) this.shareUrls.push(shown.shareUrl);
    this.titles.add(shown.title.replace(/“.*/, "").trim());
    this.trail.push(shown.url);
  }
}

const MOVES = {
  async press(walk, index) {
    await stack.drain();
    const code = newestMail()?.code ?? "00000000";
    const values = {
      email:
        index % 11 === 0
          ? "not an address"
          : walk.page.url().includes("/me/email")
            ? newAddress()
            : pick(walk.addresses, index >> 4),
      code: index % 5 === 0 ? otherCode(code) : code,
      name: "Room",
      account: pick(["", ...walk.accounts], index >> 2),
    };
    await navigateByScript(walk.page, press, { index: index >> 5, values });
  },
  async mailedLink(walk, index) {
    await stack.drain();
    const links = stack.runtime.mails.flatMap(({ text }) => /^http\S+$/m.exec(text) ?? []);
    if (links.length > 0) await walk.go(pick([...links.slice(-3), links.at(-1), links.at(-1)], index));
  },
  shareLink: (walk, index) =>
    walk.go(pick(walk.shareUrls, index) ?? `${stack.url}/bookings/1/share?sesame=cut`),
  bookmark: (walk, index) =>
    walk.go(
      stack.url +
        pick(
          [
            "/",
            "/login/done",
            "/me/sessions",
            "/me/email",
            "/logout",
            "/signup",
            "/login/sent",
            "/login/undo",
          ],
          index,
        ),
    ),
  back: (walk) => navigateByScript(walk.page, "history.back()"),
  reload: (walk) => navigateByScript(walk.page, "location.reload()"),
  /** The same address by a GET, as when a browser restores its tabs. */
  async secondTab(walk, index) {
    const tabs = walk.page.context().pages();
    if (tabs.length > 1 && index % 2 === 0) {
      walk.page = tabs.find((tab) => tab !== walk.page);
      return;
    }
    const url = walk.page.url();
    await tabs.find((tab) => tab !== walk.page)?.close();
    walk.page = await walk.page.context().newPage();
    await walk.page.goto(url, { waitUntil: "commit" });
  },
  expiry: (_walk, index) => stack.advance(pick([601, 601, 31 * 86_400], index)),
  logOutElsewhere: () => stack.cliJson("users", "logout", "--all", "--yes"),
};
const WEIGHTS = { press: 24, mailedLink: 5, bookmark: 4, back: 4, reload: 3, secondTab: 4, shareLink: 2 };
const move = fc.tuple(
  fc.oneof(
    ...Object.keys(MOVES).map((name) => ({ weight: WEIGHTS[name] ?? 1, arbitrary: fc.constant(name) })),
  ),
  fc.nat(1 << 16),
);

test("a random walk never meets bare JSON, a page with no way on, or a redirect loop", async () => {
  const walk = new Walk(await newProfile(), []);
  const lasting = { idToken: { exp: 2 ** 32 } };
  walk.accounts = [
    await stack.account({ email: walk.addresses[0], email_verified: true }, lasting),
    await stack.account({}, lasting),
  ];
  await stack.call("users.create", { email: walk.addresses[0] });
  await walk.page.goto(stack.url);
  for (const [name, index] of fc.sample(fc.noBias(move), { seed, numRuns: STEPS })) {
    walk.trail.push(name);
    // The provider's own pages are not ours to judge, so there the walk only signs in or cancels.
    await MOVES[walk.page.url().includes("/interaction/") ? "press" : name](walk, index);
    await walk.check();
  }
  expect(walk.titles.size).toBeGreaterThanOrEqual(15);
}, 600_000);
