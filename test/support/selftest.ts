import { useExample } from "./stack";

const ALARMED_METRICS = ["MailsRejected", "Bounces", "LoginsFailed"];

/** Runs the command, and holds it to what it promises whatever the outcome. */
export async function selftest(stack, ...args) {
  const keysInTable = async () => (await stack.items()).map(({ pk, sk }) => `${pk} ${sk}`).sort();
  const alarmed = () => ALARMED_METRICS.map((metric) => stack.counted(metric));
  // A mail arrives before its outcome is stored.
  await stack.drain();
  const [keysBefore, alarmedBefore] = [await keysInTable(), alarmed()];
  const { code, stdout, stderr } = await stack.cli("selftest", "--json", ...args);
  await stack.drain();
  expect([await keysInTable(), alarmed(), stderr]).toEqual([keysBefore, alarmedBefore, ""]);
  expect(stdout).not.toMatch(/[\w-]{44}/);
  const reports = JSON.parse(stdout);
  expect(reports.at(-1)).toMatchObject({ step: "clean-up", status: "ok" });
  const failure = reports.find(({ status }) => status === "failed");
  expect(code).toBe(failure ? 1 : 0);
  return { reports, failure: failure && `${failure.step}: ${failure.detail} Fix: ${failure.fix}` };
}

export const useSandbox = () =>
  useExample(
    {
      from: "Café <login@example.com>",
      signUp: "closed",
      jwt: {},
      resendInterval: 30,
      linkPolicy: { newestOnly: true },
    },
    { ses: "sandbox" },
  );
