import { createUser } from "../../lib/auth/users/accounts";
import { newAddress } from "../support/basics";
import { follow, heading, inspect, logInAt, useBrowser } from "../support/browser";
import { useExample } from "../support/stack";

const newProfile = useBrowser();
const stack = useExample({ signUp: "closed", admin: { group: "support" } });

test("an admin invites someone, who accepts, and then looks after their account", async () => {
  const { email: adminsEmail } = await createUser(stack.context, {
    email: newAddress(),
    groups: ["support"],
  });
  const admin = await newProfile();
  await logInAt(stack, admin, `${stack.url}/admin/invitations`, adminsEmail);
  const email = newAddress();
  await admin.getByLabel("Message").fill("Welcome aboard!");
  await admin.getByLabel("Email address").fill(email);
  await admin.getByLabel("Name").fill("<b>x</b>");
  const mail = await stack.nextMail(email, () => follow(admin, "button", "Send the invitation"));
  await admin.reload();
  await inspect(admin, "admin-invitations");
  expect(stack.mailsTo(email)).toHaveLength(1);

  const invited = await newProfile();
  await invited.goto(mail.link, { waitUntil: "networkidle" });
  await inspect(invited, "invitation");
  await follow(invited, "button", "Accept the invitation");
  await invited.getByLabel("New booking").fill("Room 12");
  await follow(invited, "button", "Add");
  await follow(invited, "button", "Share");
  const link = await invited.getByLabel("Share link").inputValue();
  await invited.goto(mail.link);
  expect(await heading(invited)).toBe("Your bookings");
  await invited.goto(`${stack.url}/admin`);
  expect(await heading(invited)).toBe("You don’t have access");

  await follow(admin, "link", "Users");
  await admin.getByText("<b>x</b>").waitFor();
  await inspect(admin, "admin-users");
  await admin.getByLabel("Address or id").fill("EXAMPLE.com");
  await follow(admin, "button", "Find");
  await inspect(admin, "admin-search", { bothSchemes: true });
  await follow(admin, "link", "Explain a link");
  await admin.getByLabel("Link", { exact: true }).fill(link);
  await follow(admin, "button", "Explain");
  await inspect(admin, "admin-explain");
  await follow(admin, "link", "Show its user");
  await admin.getByText("Recover from an intruder").click();
  await inspect(admin, "admin-user", { fullPage: true });
});

test("it works without JavaScript", async () => {
  const [self, other] = await Promise.all(
    [["support"], []].map((groups) => createUser(stack.context, { email: newAddress(), groups })),
  );
  const admin = await newProfile({ javaScriptEnabled: false });
  await logInAt(stack, admin, `${stack.url}/admin`, self.email);
  await admin.getByLabel("Address or id").fill(other.email);
  await follow(admin, "button", "Find");
  await admin.locator("summary", { hasText: "Disable" }).click();
  await follow(admin, "button", "Disable this user");
  await follow(admin, "button", "Enable");
  await admin.getByText("The user is enabled.").waitFor();
});
