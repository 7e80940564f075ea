import type { SessionCredential } from "../users/sessions";
import type { Device } from "./gate/gate";
import type { Browser } from "./requests/browser";

/** Whoever has sent a request that may end in a login. */
export interface Visitor extends Device {
  /** Their browser, if it has begun a login. */
  readonly askingBrowser?: Browser;
  /** The session that the request claims, by cookie or bearer credential. */
  readonly credential: SessionCredential;
}
