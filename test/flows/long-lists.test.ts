import { useExample } from "../support/stack";

const block = Array.from({ length: 3000 }, (_, index) => `throwaway-${index}.example`);
const stack = useExample({ emailDomains: { block }, jwt: {} });

test("3,000 blocked domains stay out of the environments and the outputs, and each of them counts", async () => {
  const environments = stack.runtime.deployment
    .all("AWS::Lambda::Function")
    .map(({ properties }) => properties.Environment.Variables);
  for (const value of [...environments, ...Object.values(stack.runtime.outputs)])
    expect(JSON.stringify(value).length).toBeLessThanOrEqual(4096);

  const blocked = `ada@${block.at(-1)}`;
  await stack.client().post("/login", { email: blocked });
  const browser = await stack.logIn();
  await stack.drain();
  expect(stack.mailsTo(blocked)).toEqual([]);
  expect((await browser.post("/me/email", { email: blocked })).json.error).toBe("email_not_allowed");
  expect((await stack.cli("users", "show", blocked)).stdout).toContain("if emailDomains allows it");
});
