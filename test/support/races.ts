import { newAddress, tally, times } from "./basics";

/** In each round, one link is redeemed 50 times at once. */
export async function raceRedemptions(stack, rounds) {
  const email = newAddress();
  for (let round = 0; round < rounds; round++) {
    const browser = stack.client();
    const { token } = await stack.ask(browser, email);
    const replies = await times(50, () => browser.clone().post("/login/auth", { sesame: token }));
    expect(
      tally(replies.map(({ status, json, setCookies }) => `${status} ${json.error} ${setCookies.length}`)),
    ).toEqual({
      "200 undefined 3": 1,
      "403 link_used 0": 49,
    });
  }
  expect((await stack.context.store.users.findBy("email", email)).loginCount).toBe(rounds);
}
