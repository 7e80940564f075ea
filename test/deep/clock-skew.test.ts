import { createUser } from "../../lib/auth/users/accounts";
import { newAddress } from "../support/basics";
import { useExample } from "../support/stack";

const stack = useExample();

test.each([
  [60, -60],
  [-60, 60],
])(
  "with send-mail's clock %i s off and verify-link's %i s, a link works, and only once",
  async (senderSkew, verifierSkew) => {
    const [{ email }, browser] = [await createUser(stack.context, { email: newAddress() }), stack.client()];
    const body = await stack.withheldRequest(() => browser.post("/login", { email }));
    const deliver = () => stack.invoke("send-mail", { Records: [{ messageId: "m", body, attributes: {} }] });
    stack.advance(senderSkew);
    const { token: sesame } = await stack.nextMail(email, deliver);
    const newer = await stack.ask(browser, email);
    stack.advance(verifierSkew - senderSkew);
    expect((await browser.post("/login/auth", { sesame })).status).toBe(200);
    stack.advance(senderSkew - verifierSkew);
    await deliver();
    expect(stack.mailsTo(email)).toHaveLength(2);
    for (const token of [sesame, newer.token])
      expect((await browser.post("/login/auth", { sesame: token })).json.error).toBe("link_used");
  },
);
