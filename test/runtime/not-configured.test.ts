import { links, users } from "../../lib/runtime";

const methods = Object.entries({ links, users }).flatMap(([group, members]) =>
  Object.entries(members).map(([name, method]) => [`${group}.${name}`, method]),
);

// A call that threw at once would get past the caller's `.catch()`.
test.each(methods)("in a function with no grant, %s gives a rejected promise", async (_name, method) => {
  await expect(method("someone", {})).rejects.toMatchObject({ code: "not_configured" });
});
