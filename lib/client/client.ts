import { addPasskey, logInWithPasskey } from "./passkeys";
import { savedValues } from "./storage";
import { Store, UNKNOWN } from "./store";
import { type Client, type ClientOptions, SesameClientError, type User } from "./types";

interface LoginAnswer {
  readonly user: User;
  readonly next: string;
  readonly token?: string;
}

/** The link that the landing page has put in this page's fragment, as fields for `POST /login/auth`. */
function takeLinkFromUrl(): Record<string, string> | undefined {
  const fragment = new URLSearchParams(globalThis.location?.hash.slice(1));
  const token = fragment.get("sesame-link");
  if (!token) return undefined;
  history.replaceState(history.state, "", location.pathname + location.search);
  return { [fragment.get("parameter") ?? "sesame"]: token };
}

/** The link led to a page without the destination's query and fragment, or to another of the `bearerPages`. */
function restoreUrl(next: string): void {
  const target = new URL(next, location.href);
  if (target.origin !== location.origin || target.href === location.href) return;
  if (target.pathname !== location.pathname) {
    location.replace(target);
    return;
  }
  history.replaceState(history.state, "", target);
  dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
}

/**
 * Logs people in and out from a page in a browser.
 *
 * @example
 * const auth = createClient({ url: "https://login.example.com", credential: "bearer" });
 * const { user } = useSyncExternalStore(auth.subscribe, auth.getSnapshot, auth.getServerSnapshot);
 */
export function createClient(options: ClientOptions): Client {
  const { credential = "cookie", apiOrigins = [] } = options;
  const url = options.url.replace(/\/$/, "");
  const isBearer = credential === "bearer";
  const name = `sesame ${url}`;
  const store = new Store(name, reread);
  const storage = savedValues(name, options.storage);
  const saved = (key: "token" | "request"): string | undefined => (isBearer ? storage.get(key) : undefined);
  /** A link that has opened this page and still needs its code. */
  let waitingLink: Record<string, string> | undefined;
  /** Why that link did not log in. It stays on show while the person fetches the code from their mail. */
  let linkError: SesameClientError | undefined;
  let started: Promise<User | undefined> | undefined;
  /** Raised by each question and each change, so that a late answer cannot undo a newer one. */
  let version = 0;

  function save(key: "token" | "request", value: string | undefined): void {
    if (isBearer) storage.set(key, value);
  }

  function send(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    const request = new Request(input instanceof Request ? input : new URL(input, url), init);
    if (![new URL(url).origin, ...apiOrigins].includes(new URL(request.url).origin)) return fetch(request);
    const token = saved("token");
    if (token) request.headers.set("authorization", `Bearer ${token}`);
    return fetch(request, { credentials: isBearer ? "omit" : "include" });
  }

  async function call<Answer>(path: string, fields?: object): Promise<Answer> {
    const body = fields && JSON.stringify({ ...fields, credential, request: saved("request") });
    const init = body ? { method: "POST", body, headers: { "content-type": "application/json" } } : {};
    const response = await send(url + path, init).catch(() => {
      throw new SesameClientError(
        "network",
        "The server could not be reached, or corsOrigins lacks this origin.",
      );
    });
    const answer = await response.json().catch(() => ({}));
    // A 503 has a credential if the login may have happened all the same.
    if (answer.token) save("token", answer.token);
    if (response.ok) return answer;
    const { error = "unavailable", message = "The server is unavailable." } = answer;
    throw Object.assign(new SesameClientError(error, message, response.status), {
      cause: { forgetPasskey: answer.forgetPasskey },
    });
  }

  function changeTo(user: User | undefined): void {
    version++;
    waitingLink = undefined;
    linkError = undefined;
    save("request", undefined);
    store.setUser(user);
  }

  function forgetUser(): void {
    save("token", undefined);
    changeTo(undefined);
  }

  async function getUser(): Promise<User | undefined> {
    const asked = ++version;
    let user: User | undefined;
    try {
      // It waits even when there is nothing to ask, so that all who subscribe as the page loads hear the answer.
      user = await (isBearer && !saved("token") ? undefined : call<User>("/me"));
    } catch (thrown) {
      const error = thrown as SesameClientError;
      if (error.code !== "unauthorized") {
        store.set({ ...store.snapshot, error });
        throw error;
      }
    }
    if (asked === version) store.setUser(user, user && !waitingLink ? undefined : linkError);
    return user;
  }

  async function redeem(link: Record<string, string>, code?: string): Promise<User> {
    const { user, next } = await call<LoginAnswer>("/login/auth", { ...link, code, automatic: "1" });
    restoreUrl(next);
    changeTo(user);
    return user;
  }

  async function start(): Promise<User | undefined> {
    const link = takeLinkFromUrl();
    if (!link) return getUser();
    try {
      return await redeem(link);
    } catch (thrown) {
      const error = thrown as SesameClientError;
      linkError = error;
      if (error.code === "code_required") waitingLink = link;
      // A second click on the link is no error for someone who is logged in.
      const user = await getUser();
      if (!user) throw error;
      if (!waitingLink) linkError = undefined;
      return user;
    }
  }

  function finishLink(): Promise<User | undefined> {
    started ??= start();
    return started;
  }

  /** It waits for a link that is being redeemed. The snapshot has any error. */
  function reread(): void {
    Promise.allSettled([started])
      .then(getUser)
      .catch(() => undefined);
  }

  async function askForMessage(fields: object, path = "/login"): Promise<void> {
    const answer = await call<{ request?: string }>(path, fields);
    waitingLink = undefined;
    linkError = undefined;
    save("request", answer.request);
  }

  return {
    finishLink,
    getUser,
    async requestLink(email, { next = globalThis.location?.href, fresh, signUp } = {}) {
      const destination = next && new URL(next, globalThis.location?.href).href;
      await askForMessage(
        { ...signUp, email, next: destination, fresh: fresh ? "1" : undefined },
        signUp && "/signup",
      );
    },
    requestText: (phone) => askForMessage({ phone }),
    async enterCode(code) {
      if (waitingLink) return redeem(waitingLink, code);
      const { user } = await call<LoginAnswer>("/login/code", { code });
      changeTo(user);
      return user;
    },
    async logInWithPasskey({ autofill, signal } = {}) {
      const user = await logInWithPasskey(call, autofill, signal);
      changeTo(user);
      return user;
    },
    addPasskey: (passkey) => addPasskey(call, passkey?.name),
    async deleteAccount({ code } = {}) {
      const { deleted } = await call<{ deleted: boolean }>("/me/delete", { code });
      if (deleted) forgetUser();
      return { deleted };
    },
    async logOut() {
      const answer = call("/logout", {});
      // Without its credential this device is logged out, even if the server never answers. Only the server can remove a cookie.
      if (!isBearer) await answer;
      forgetUser();
      await answer.catch(() => undefined);
    },
    async fetch(input, init) {
      const response = await send(input, init);
      // A guard without `passRefusals` answers 403 for an ended session.
      if (response.status === 401 || response.status === 403) reread();
      return response;
    },
    subscribe(listener) {
      const unsubscribe = store.subscribe(listener);
      // The snapshot has the error.
      finishLink().catch(() => undefined);
      return unsubscribe;
    },
    getSnapshot: () => store.snapshot,
    getServerSnapshot: () => UNKNOWN,
  };
}
