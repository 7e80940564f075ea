import { selftest, useSandbox } from "../support/selftest";

const stack = useSandbox();

test("passes every step, and sends one real mail", async () => {
  const { reports } = await selftest(stack, "--to", "Ada@example.com", "--route", "/bookings");
  expect(reports.filter(({ status }) => status !== "ok")).toEqual([]);
  expect(reports.map(({ step }) => step).join()).toBe(
    "login page,user,request,queue,mail,bounce,login,second use,/me,share link,guard,JWT,logout,real mail,clean-up",
  );
  expect(stack.mailsTo("ada@example.com")).toHaveLength(1);
});

test("names the step that fails", async () => {
  expect((await selftest(stack, "--route", "/login")).failure).toMatch(
    /^guard: GET \/login answered 200 with no session/,
  );
});
