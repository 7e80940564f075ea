const ENTRY_POINTS = ["index", "runtime", "tokens", "django", "client", "server", "testing"];

function namesIn(value, name, depth) {
  if (depth === 0 || Object(value) !== value) return [name];
  const methods = value.prototype ? Object.getOwnPropertyNames(value.prototype) : [];
  return [
    name,
    ...methods.map((method) => `${name}#${method}`),
    ...Object.keys(value).flatMap((key) => namesIn(value[key], `${name}.${key}`, depth - 1)),
  ];
}

/** What a program can call in a built package: its exports, their members, and those of the two clients. */
export function publicNames(load) {
  const options = { url: "https://login.example.com" };
  return [
    ...ENTRY_POINTS.flatMap((entry) => namesIn(load(entry), entry, 2)),
    ...namesIn(load("client").createClient(options), "createClient()", 1),
    ...namesIn(load("server").createServerAuth(options), "createServerAuth()", 1),
  ];
}
