import type { SessionCredential } from "../users/sessions";
import type { Browser } from "./browser";
import type { Device } from "./gate/gate";

/** Whoever has sent a request that may end in a login. */
export interface Visitor extends Device {
  /** Their browser, if it has begun a login. */
  readonly askingBrowser?: Browser;
  /** The session that the request claims, by cookie or bearer credential. */
  readonly credential: SessionCredential;
}
