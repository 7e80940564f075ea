import { requestOf } from "../../lib/store/request-store";

const MAILED = { email: "a@example.com", browser: "b" };

test.each([
  ["login", MAILED],
  ["signUp", { ...MAILED, signUp: {} }],
  ["attach", { ...MAILED, attach: { provider: "p", identity: "i s" } }],
  ["changeEmail", { ...MAILED, change: { userId: "u", sessionId: "s" } }],
  ["backend", { pin: { userId: "u" } }],
  ["handshake", { browser: "b", handshake: { provider: "p", sealed: "3" } }],
])("a %s request from release 0.1, which has no kind, is read as one", (kind, fields) => {
  expect(requestOf({ pk: "REQUEST#1", sk: "#", v: 1, id: "1", ...fields })).toEqual({
    kind,
    id: "1",
    ...fields,
  });
});

test("a kind from a later release is an outage, and is not taken for a login", () => {
  expect(() => requestOf({ ...MAILED, kind: "future" })).toThrow(/newer release/);
});
