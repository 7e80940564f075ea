import { createClient } from "../../lib/client";
import { newAddress } from "../support/basics";
import { useSesame } from "../support/user-app";

const stack = useSesame({ signUp: "form" });

async function signedUp(name) {
  const saved = new Map();
  const storage = {
    getItem: (key) => saved.get(key),
    setItem: (key, value) => saved.set(key, value),
    removeItem: (key) => saved.delete(key),
  };
  const client = createClient({ url: stack.url, credential: "bearer", storage });
  const email = newAddress();
  const { code } = await stack.nextMail(email, () => client.requestLink(email, { signUp: { name } }));
  return { client, saved, user: await client.enterCode(code) };
}

test("the client signs up with the form's fields", async () => {
  expect((await signedUp("Ada")).user.name).toBe("Ada");
});

test("a logout forgets the credential before the server has answered, and ends the session too", async () => {
  const { client, saved, user } = await signedUp("Ada");
  const loggingOut = client.logOut();
  expect([saved.size, client.getSnapshot().status]).toEqual([0, "loggedOut"]);
  await loggingOut;
  expect((await stack.cliJson("users", "show", user.id)).devices).toEqual([]);
});
