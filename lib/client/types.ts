export interface User {
  readonly id: string;
  readonly email?: string;
  readonly username?: string;
  readonly phone?: string;
  readonly name?: string;
  readonly groups: readonly string[];
  readonly attributes?: Readonly<Record<string, string>>;
}

/** A refusal or a failure. `code` is one of the error codes in the manual, or `network` if there was no answer. */
export class SesameClientError extends Error {
  override readonly name = "SesameClientError";

  constructor(
    readonly code: string,
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

export interface Snapshot {
  /** It stays `unknown` until the server has answered. An outage never makes it `loggedOut`. */
  readonly status: "unknown" | "loggedIn" | "loggedOut";
  readonly user?: User;
  /** Why the link that opened this page did not log in, or why the user could not be read. */
  readonly error?: SesameClientError;
}

export interface ClientOptions {
  /** The `url` of the `Sesame` construct. */
  readonly url: string;
  /**
   * Use `bearer` on a page that is on another site than `url`, where the browser would not send the cookie.
   * @default "cookie"
   */
  readonly credential?: "cookie" | "bearer";
  /**
   * Further origins to which `fetch` may send the credential.
   * @default none
   */
  readonly apiOrigins?: readonly string[];
  /**
   * Where the bearer credential is kept. The mailed link opens in a new tab, so tabs have to share it.
   * @default localStorage
   */
  readonly storage?: Pick<Storage, "getItem" | "setItem" | "removeItem">;
}

/** You can pass each function around without its object, for example to React's `useSyncExternalStore`. */
export interface Client {
  /** Asks for a mail with a login link and a code. `next` is where the link leads: by default, this page. */
  readonly requestLink: (
    email: string,
    options?: {
      readonly next?: string;
      readonly fresh?: boolean;
      /** For `signUp: "form"`: the form's fields. */
      readonly signUp?: { readonly name?: string; readonly username?: string };
    },
  ) => Promise<void>;
  /** Asks for a text message with a code. It needs `sms` in the stack. */
  readonly requestText: (phone: string) => Promise<void>;
  readonly enterCode: (code: string) => Promise<User>;
  /**
   * Finishes the login if a mailed link opened this page, and otherwise reads the user. The first `subscribe` calls it.
   * It fails with `code_required` in a browser that did not ask for the link; `enterCode` then finishes.
   */
  readonly finishLink: () => Promise<User | undefined>;
  /**
   * Needs `passkeys` in the stack, and this page on an origin that the relying-party id covers. With `autofill`, it waits for
   * a choice in a field that has `autocomplete="email webauthn"`. It fails with `passkey_cancelled` if the person backs out.
   */
  readonly logInWithPasskey: (options?: {
    readonly autofill?: boolean;
    readonly signal?: AbortSignal;
  }) => Promise<User>;
  /** It fails with `login_too_old` unless the user has logged in within ten minutes, and with `passkey_exists` if the device has one. */
  readonly addPasskey: (options?: { readonly name?: string }) => Promise<void>;
  /**
   * Needs `selfDelete` in the stack, and a login within ten minutes. Without `code`, it has one mailed and gives
   * `deleted: false`. An account with no address is deleted at once, so ask the user first.
   */
  readonly deleteAccount: (options?: { readonly code?: string }) => Promise<{ readonly deleted: boolean }>;
  /** Asks the server who is logged in. */
  readonly getUser: () => Promise<User | undefined>;
  /** With a bearer credential it works offline too. The session then stays on the list of devices until it expires. */
  readonly logOut: () => Promise<void>;
  /** As the browser's `fetch`, with the credential for our origin and `apiOrigins`. A path is on our origin. */
  readonly fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
  /** Calls `listener` at each change, in this tab or another, until the returned function is called. */
  readonly subscribe: (listener: () => void) => () => void;
  /** The same object for as long as nothing changes. */
  readonly getSnapshot: () => Snapshot;
  readonly getServerSnapshot: () => Snapshot;
}
