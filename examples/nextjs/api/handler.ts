import { randomBytes } from "node:crypto";
import { fillScope, getIdentity, guarded, links, SesameError, users } from "cdk-sesame/runtime";
import { type Context, Hono } from "hono";
import { handle, type LambdaContext, type LambdaEvent } from "hono/aws-lambda";
import { HTTPException } from "hono/http-exception";

// The guards in stack.ts have checked the caller's groups before any of this runs.

type Env = { Bindings: { event: LambdaEvent } };
const app = new Hono<Env>().basePath("/api/companies");

function callerOf(c: Context<Env>): string {
  const identity = getIdentity(c.env.event);
  if (identity.kind === "link") throw new HTTPException(403, { message: "A guest cannot do this." });
  return identity.userId;
}

async function field(c: Context<Env>, name: string): Promise<string> {
  const value: unknown = (await c.req.json().catch(() => undefined))?.[name];
  if (typeof value !== "string") throw new HTTPException(400, { message: `"${name}" is required.` });
  return value;
}

app.post("/", async (c) => {
  const name = await field(c, "name");
  if (!/^[a-z\d]{1,20}$/i.test(name)) return c.json({ message: "Use up to 20 letters and digits." }, 400);
  // The random part keeps anyone from becoming the owner of a company that exists.
  const org = `${name}-${randomBytes(12).toString("hex")}`;
  await users.update(callerOf(c), { addGroups: [`org:${org}`, `owner:${org}`] });
  return c.json({ message: `You own ${name}.` });
});

app.post("/:org/invitations", async (c) => {
  const { org } = c.req.param();
  const email = await field(c, "email");
  const next = `${process.env.SITE_ORIGIN}/companies/${org}`;
  await users.invite({ email, groups: [`org:${org}`], invitedBy: callerOf(c), next });
  return c.json({ message: `Invited ${email}.` });
});

app.post("/:org/removals", async (c) => {
  const { org } = c.req.param();
  const email = await field(c, "email");
  const user = await users.get({ email });
  if (!user?.groups.includes(`org:${org}`)) return c.json({ message: `${email} is no member.` }, 404);
  if (user.id === callerOf(c)) return c.json({ message: "You cannot remove yourself." }, 400);
  await users.update(user.id, { removeGroups: [`org:${org}`, `owner:${org}`] });
  return c.json({ message: `Removed ${email}.` });
});

app.post("/:org/reports/:id/links", async (c) => {
  const { org, id } = c.req.param();
  const recipient = await field(c, "email");
  await links.create({
    ownerId: callerOf(c),
    scope: fillScope("report:{org}:{id}", { org, id }),
    url: `${process.env.SITE_ORIGIN}/companies/${org}/reports/${encodeURIComponent(id)}`,
    recipient,
    send: {},
  });
  return c.json({ message: `Shared with ${recipient}.` });
});

app.onError((error, c) => {
  if (error instanceof HTTPException) return c.json({ message: error.message }, error.status);
  if (error instanceof SesameError && ["invalid_argument", "rate_limited"].includes(error.code))
    return c.json({ message: error.message }, 400);
  throw error;
});

const serve = handle(app);
export const handler = guarded((event: LambdaEvent, _identity, context: LambdaContext) =>
  serve(event, context),
);
