import { networkOf, plainIp } from "../../../lib/auth/core/ip";
import { Origins } from "../../../lib/auth/core/origins";

const origins = new Origins({
  url: "https://login.example.com/auth",
  allowedRedirectOrigins: ["https://app.example.com"],
  corsOrigins: [],
});

test.each(["/", "/a?b=//c&d=\\#e", "https://login.example.com/x", "HTTPS://APP.example.com:443"])(
  "%s is followed unchanged",
  (next) => {
    expect(origins.destination(next)).toBe(next);
  },
);

test.each([
  "//evil.example",
  "/\\evil.example",
  "/\t/evil.example",
  " //evil.example",
  "evil.example",
  "https:evil.example",
  "https:///evil.example",
  "javascript:alert(1)",
  "blob:https://login.example.com/x",
  "http://app.example.com",
  "https://app.example.com:8443",
  "https://app.example.com.evil.example",
  "https://app.example.com@evil.example",
  "https://app.example.com\\@evil.example",
  "https://user@app.example.com",
  "https://[",
  "/\ud800",
  `/${"a".repeat(2048)}`,
])("%j is not followed", (next) => {
  expect(origins.destination(next)).toBeUndefined();
});

test.each([
  ["192.0.2.1:4711", "192.0.2.1"],
  ["::ffff:192.0.2.1", "192.0.2.1"],
  ["[2001:DB8:0:1::9]:443", "2001:db8:0:1::/64"],
  ["2001:0db8:0000:0001:a:b:c:d", "2001:db8:0:1::/64"],
  ["2001:db8::1", "2001:db8:0:0::/64"],
])("requests from %s count against %s", (source, network) => {
  expect(networkOf(plainIp(source))).toBe(network);
});
