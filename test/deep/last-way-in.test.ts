import { isCallOn, LOST_ONCE, overtake, withFault } from "../support/faults";
import { addPasskey } from "../support/passkey";
import { askBySms, newNumber, SMS } from "../support/sms";
import { useSesame } from "../support/user-app";

// A user with no address, whose number and passkey are all that they have.

const stack = useSesame({ passkeys: {}, sms: SMS });
const writesPasskeys = isCallOn("PutItem", "PASSKEYS");
const isTable = ({ service }) => service === "dynamodb";

async function newUser() {
  const { id, phone } = await stack.call("users.create", { phone: newNumber() });
  const browser = stack.client();
  await browser.post("/login/code", { code: (await askBySms(stack, browser, phone)).code });
  const passkey = await addPasskey(browser);
  await stack.drain();
  return {
    id,
    browser,
    passkey,
    removePasskey: () => browser.post("/me/passkeys", { action: "remove", id: passkey.id }),
    removeNumber: () => browser.post("/me/phone", { action: "remove" }),
    waysIn: async () => JSON.parse((await stack.cli("users", "show", id, "--json")).stdout).waysIn,
  };
}

test.each(["removePasskey", "removeNumber"])("%s ends well whichever answer is lost once", async (step) => {
  for (let position = 0; ; position++) {
    const user = await newUser();
    const { outcome, hit } = await withFault(stack, LOST_ONCE, position, isTable, user[step]);
    expect([hit, outcome.status, (await user.waysIn()).length]).toEqual([hit, 200, 1]);
    if (!hit) return;
  }
});

test("a way in stays if both removals are sent twice at once", async () => {
  for (let round = 0; round < 8; round++) {
    const { removePasskey, removeNumber, waysIn } = await newUser();
    await Promise.all([removePasskey(), removeNumber(), removePasskey(), removeNumber()]);
    expect(await waysIn()).not.toEqual([]);
  }
});

test("a passkey does not come back if the account is recovered while it is being removed", async () => {
  const user = await newUser();
  await overtake(stack, writesPasskeys, user.removePasskey, () => stack.call("users.recover", user.id));
  expect((await user.passkey.logIn(stack.client())).status).not.toBe(200);
});
