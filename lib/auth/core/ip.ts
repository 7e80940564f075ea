import { BlockList, isIPv4, isIPv6 } from "node:net";

/** An address without the port or brackets that a gateway may add, and IPv4 in its own notation. */
export function plainIp(source: string): string {
  const bare = /^\[(.+)\](:\d+)?$/.exec(source)?.[1] ?? /^([\d.]+):\d+$/.exec(source)?.[1] ?? source;
  const mapped = /^::ffff:([\d.]+)$/i.exec(bare)?.[1];
  return mapped && isIPv4(mapped) ? mapped : bare;
}

/** What one customer controls: an IPv4 address, or the /64 around an IPv6 address. */
export function networkOf(ip: string): string {
  // The first isIPv6 takes ten milliseconds to compile its pattern, which an IPv4 address need not wait for.
  if (!ip.includes(":") || !isIPv6(ip) || ip.includes("%")) return ip;
  const [head = [], tail = []] = new URL(`http://[${ip}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return `${groups.slice(0, 4).join(":")}::/64`;
}

const familyOf = (ip: string): "ipv4" | "ipv6" => (isIPv4(ip) ? "ipv4" : "ipv6");

/** An address or a CIDR range in one spelling, or nothing if it is neither. */
export function parseRange(text: string): string | undefined {
  const [, address = "", bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  if (!isIPv4(address) && !isIPv6(address)) return undefined;
  const plain = isIPv4(address) ? address : new URL(`http://[${address}]`).hostname.slice(1, -1);
  if (bits === undefined) return plain;
  return Number(bits) <= (isIPv4(address) ? 32 : 128) ? `${plain}/${Number(bits)}` : undefined;
}

export function inRanges(ip: string, ranges: readonly string[]): boolean {
  if (ranges.length === 0) return false;
  const list = new BlockList();
  for (const [address = "", bits] of ranges.map((range) => range.split("/"))) {
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return list.check(ip, familyOf(ip));
}
