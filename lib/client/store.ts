import type { SesameClientError, Snapshot, User } from "./types";

export const UNKNOWN: Snapshot = { status: "unknown" };

const fingerprint = ({ status, user, error }: Snapshot): string =>
  JSON.stringify([status, user, error?.code]);

/** Holds who is logged in, and keeps the tabs of one origin in step. */
export class Store {
  snapshot = UNKNOWN;
  private readonly listeners = new Set<() => void>();
  private channel?: BroadcastChannel;

  /** `reread` runs when another tab reports a change, or when this one gets the focus back. */
  constructor(
    private readonly name: string,
    private readonly reread: () => void,
  ) {}

  setUser(user: User | undefined, error?: SesameClientError): void {
    const hasChanged = user?.id !== this.snapshot.user?.id;
    this.set({ status: user ? "loggedIn" : "loggedOut", user, error });
    if (!hasChanged) return;
    const channel = this.channel ?? new BroadcastChannel(this.name);
    channel.postMessage("changed");
    if (channel !== this.channel) channel.close();
  }

  set(snapshot: Snapshot): void {
    if (fingerprint(snapshot) === fingerprint(this.snapshot)) return;
    this.snapshot = snapshot;
    for (const listener of this.listeners) listener();
  }

  subscribe(listener: () => void): () => void {
    // Another tab's write to the storage can arrive after its message.
    const events = ["focus", "storage"];
    const onEvent = this.onEvent;
    if (this.listeners.size === 0) {
      this.channel = new BroadcastChannel(this.name);
      this.channel.onmessage = this.reread;
      for (const event of events) globalThis.addEventListener?.(event, onEvent);
    }
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size > 0) return;
      this.channel?.close();
      this.channel = undefined;
      for (const event of events) globalThis.removeEventListener?.(event, onEvent);
    };
  }

  private readonly onEvent = (event: Event): void => {
    const { key } = event as StorageEvent;
    if (!key || key.startsWith(this.name)) this.reread();
  };
}
