import { eventually } from "./basics";

export const SMS = {
  countries: ["GB"],
  originationIdentity: "Example",
  textsPerIpPerDay: 1e6,
  textsPerDay: 1e6,
};

let lastNumber = 0;
export const newNumber = () => `+447400${String(++lastNumber).padStart(6, "0")}`;

export function smsTo(stack, phone) {
  return stack.runtime.smsMessages
    .filter(({ to }) => to === phone)
    .map(({ text }) => ({ text, code: /#(\d{8})$/.exec(text)[1] }));
}

export async function nextSms(stack, phone, cause) {
  const before = smsTo(stack, phone).length;
  await cause();
  return eventually(`a text to ${phone}`, () => smsTo(stack, phone)[before]);
}

export const askBySms = (stack, browser, phone, more) =>
  nextSms(stack, phone, async () =>
    expect((await browser.post("/login", { phone, ...more })).status).toBe(202),
  );
