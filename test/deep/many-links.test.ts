import { tally, times } from "../support/basics";
import { addDocs, useSesame } from "../support/user-app";

const stack = useSesame({}, addDocs);

test("a browser holds a hundred and twenty passes in one small cookie", async () => {
  const [owner, browser] = [await stack.logIn(), stack.client()];
  async function open(id, options) {
    const { url, token } = await stack.share(owner, `doc:${id}`, `/docs/${id}`, {
      confirm: true,
      ...options,
    });
    await browser.get(url, { accept: "text/html" });
    await browser.submit("/login/open", { sesame: token, cookie_probe: "1" });
  }
  await open("first", { maxUses: 1 });
  for (let batch = 0; batch < 12; batch++) await times(10, (index) => open(`${batch}-${index}`));
  expect([...browser.cookies].flat().join().length).toBeLessThan(100);
  expect((await browser.get("/docs/first")).status).toBe(200);
});

test("share links are listed with bounded work behind any number of ended ones", async () => {
  const owner = await stack.logIn();
  const live = await stack.share(owner, "buried", "/");
  const { links } = stack.context.store;
  const [record] = (await links.list(owner.user.id, { idPrefix: "", limit: 1 })).links;
  const dead = (index) => ({ ...record, id: String(index).padStart(24, "0"), revokedAt: 1 });
  for (let batch = 0; batch < 21; batch++) await times(50, (index) => links.put(dead(batch * 50 + index)));

  let page;
  const calls = await stack.callsDuring(async () => {
    page = await stack.call("links.list", { ownerId: owner.user.id });
  });
  expect([page.links, tally(calls.map(({ operation }) => operation)).Query]).toEqual([[], 10]);
  const rest = await stack.call("links.list", { ownerId: owner.user.id, cursor: page.cursor });
  expect([rest.links.map(({ id }) => id), rest.cursor]).toEqual([[live.id], undefined]);
});
