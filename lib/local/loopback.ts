import { isIPv4, Socket } from "node:net";

/** Takes a host as a URL or a socket names it. No other name is looked up, since the lookup would leave this machine. */
export function isLoopback(host: string): boolean {
  return (
    ["localhost", "::1", "[::1]"].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith("127."))
  );
}

/** The host in the arguments of `socket.connect`. There is none for a Unix socket, or for the default of localhost. */
function hostIn(args: readonly unknown[]): string | undefined {
  // `net.connect` passes its arguments on as one array.
  const [first, second] = args.flat();
  if (typeof first !== "object" || first === null) return typeof second === "string" ? second : undefined;
  const { host, path } = first as { readonly host?: string; readonly path?: string };
  return path ? undefined : host;
}

/**
 * Makes this thread's connections to other machines fail: those of `fetch`, `node:https` and database drivers alike.
 * A template is full of production addresses, and a function must not call one by accident. This is no sandbox.
 */
export function keepToLoopback(allowedHosts: readonly string[]): void {
  const connect = Socket.prototype.connect;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
    const host = hostIn(args)?.toLowerCase();
    if (!host || isLoopback(host) || allowedHosts.includes(host)) return Reflect.apply(connect, this, args);
    const message = `${host} is not called from here. To allow it, run sesame dev with --allow-host ${host}.`;
    // `fetch` reports only "fetch failed".
    console.error(message);
    // As for a real attempt, writes wait, and the failure comes once the caller listens for it.
    Object.assign(this, { connecting: true });
    setImmediate(() => this.destroy(new Error(message)));
    return this;
  };
}
