import { eventually } from "./basics";

export const SMS = {
  countries: ["GB"],
  originationIdentity: "Example",
  textsPerIpPerDay: 1e6,
  textsPerDay: 1e6,
};

let lastNumber = 0;
export const newNumber = () => `+447400${String(++lastNumber).padStart(6, "0")}`;

export function textsTo(stack, phone) {
  return stack.runtime.texts
    .filter(({ to }) => to === phone)
    .map(({ text }) => ({ text, code: /#(\d{8})$/.exec(text)[1] }));
}

export async function nextText(stack, phone, cause) {
  const before = textsTo(stack, phone).length;
  await cause();
  return eventually(`a text to ${phone}`, () => textsTo(stack, phone)[before]);
}

export const askByText = (stack, browser, phone, more) =>
  nextText(stack, phone, async () =>
    expect((await browser.post("/login", { phone, ...more })).status).toBe(202),
  );
