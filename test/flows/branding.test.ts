import { hash } from "node:crypto";
import { App } from "aws-cdk-lib";
import { de } from "../../lib/wording/de";
import { en } from "../../lib/wording/en";
import { es } from "../../lib/wording/es";
import { fr } from "../../lib/wording/fr";
import { ja } from "../../lib/wording/ja";
import { newAddress, scratchFile, scratchFolder } from "../support/basics";
import { exampleStack } from "../support/cdk";
import { useExample } from "../support/stack";

const branding = {
  productName: "Tom & <Jerry>",
  logoUrl: "https://cdn.example.com/logo.png",
  colors: { accent: "#fd0", background: "#102030" },
  senderName: "Zoë の店",
  replyTo: "Help <help@example.com>",
  subject: "Your {product} link",
  strings: {
    en: { loginTitle: "Welcome to {product}" },
    de: { mailSubject: "Dein Link {reference}" },
    nl: { loginTitle: "Inloggen" },
  },
  templates: {
    problem: scratchFile(
      Buffer.from(
        "\ufeff<html><style>p{color:red}\r\n</style><p>{{product}}: {{reason}}</p></html>",
        "utf16le",
      ),
    ),
    loggedOut: scratchFile("<p>Bye from {{product}}</p>"),
    mailText: scratchFile(
      "{{product}} {{user.id}} {{email}} {{ip}}\n{{requestedAt}} to {{expiresAt}}\n{{link}}\n{{code}}",
    ),
  },
};
const stack = useExample({ branding });
const speaking = (language) => Object.assign(stack.client(), { headers: { "accept-language": language } });

test("pages have the name, the logo, and colours with readable text on them", async () => {
  const { text, headers } = await stack.client().get("/login");
  expect(text).toContain("<h1>Welcome to Tom &amp; &lt;Jerry&gt;</h1>");
  expect(text).toContain(`<img src="${branding.logoUrl}"`);
  expect(text).toContain(
    "--page:#102030;--on-page:#ffffff;--accent:#ffdd00;--on-accent:#000000;--link:#000000",
  );
  expect(headers["content-security-policy"]).toMatch(/img-src [^;]*https:\/\/cdn\.example\.com;/);
});

test("a template replaces a whole page or its content, escaped, and its style is allowed", async () => {
  const whole = await stack.client().get("/login/auth?sesame=x");
  expect(whole.text).toBe(
    "<html><style>p{color:red}\n</style><p>Tom &amp; &lt;Jerry&gt;: link_invalid</p></html>",
  );
  expect(whole.headers["content-security-policy"]).toContain(hash("sha256", "p{color:red}\n", "base64"));
  expect((await stack.client().get("/logout/done")).text).toMatch(/<header>.*<p>Bye from Tom &amp;/s);
});

test("the mail has the sender's name, the reply address, a template, and a subject of its own each time", async () => {
  const { email, user } = await stack.logIn();
  const mail = await stack.ask(stack.client(), email);
  expect(mail.text).toMatch(
    new RegExp(`^Tom & <Jerry> ${user.id} ${email} 127.0.0.1\\n.+ UTC to .+ UTC\\nhttp`),
  );
  expect(mail.html).toMatch(/logo\.png.*Tom &amp; &lt;Jerry&gt;.*bgcolor="#ffdd00"/s);
  expect(mail.subject).toMatch(/^Your Tom & <Jerry> link, \d\d:\d\d:\d\d\.\d{3} UTC$/);
  expect(mail.subject).not.toBe(stack.mailsTo(email)[0].subject);

  const { input } = stack.calls.findLast((call) => call.service === "ses");
  const name = `=?UTF-8?B?${Buffer.from(branding.senderName).toString("base64")}?=`;
  expect(input).toMatchObject({
    FromEmailAddress: `${name} <login@example.com>`,
    ReplyToAddresses: ["help@example.com"],
  });
  expect(JSON.stringify([input.Content.Simple.Headers, input.EmailTags])).not.toMatch(
    new RegExp(`\\b${mail.code}\\b`),
  );
});

test.each([
  ["de-AT,en;q=0.5", "de", de.loginButton],
  ["sv, en;q=0.1, FR;q=0.9", "fr", fr.loginButton],
  ["ja;q=0, es-419", "es", es.loginButton],
  ["de_DE", "de", de.loginButton],
  ["fr_CA.UTF-8;q=0.8, en;q=0.5", "fr", fr.loginButton],
  ["ja", "ja", ja.loginButton],
  ["nl-BE", "nl", "Inloggen"],
  ["sv,*;q=x,__proto__", "en", en.loginButton],
])("Accept-Language %s gives %s", async (header, language, words) => {
  expect((await speaking(header).get("/login")).text).toMatch(
    new RegExp(`<html lang="${language}">.*${words}`, "s"),
  );
});

test("the mail and the errors are in the language of the request", async () => {
  const mail = await stack.ask(speaking("de"), newAddress());
  expect(mail.subject).toMatch(/^Dein Link [a-z]{4}$/);
  expect(mail.html).toMatch(/lang="de".*10 Minuten/s);
  expect((await speaking("ja").post("/login", { email: "" })).json).toEqual({
    error: "invalid_email",
    message: ja.address_empty,
  });
});

test.each(Object.entries({ de, fr, es, ja }))(
  "every %s string has the placeholders of the English one",
  (_, strings) => {
    const placeholders = (texts) =>
      Object.entries(texts).map(([key, text]) => [key, (text.match(/\{\w+\}/g) ?? []).sort()]);
    expect(placeholders(strings)).toEqual(placeholders(en));
  },
);

const template = (name, text) => ({ templates: { [name]: scratchFile(text) } });

test.each([
  [template("login", "{{#open}}"), /templates.login.*Unclosed section/],
  [template("login", "{{hiddenFields}} {{emial}}"), /uses \{\{emial\}\}. The values are: .*email/],
  [template("sent", "{{t.nothing}}"), /"t" has no "nothing"/],
  [template("confirm", "<form></form>"), /lacks \{\{hiddenFields\}\}/],
  [template("mailHtml", "{{link}}"), /lacks \{\{code\}\}/],
  [template("sent", "<script>alert('{{email}}')</script>"), /could not be escaped/],
  [template("sent", '<p style="color:red">'), /content security policy/],
  [template("sent", Buffer.from("Zoë", "latin1")), /not UTF-8/],
  [template("home", ""), /"branding.templates.home" is not a setting/],
  [{ templates: { login: "missing.html" } }, /cannot use missing.html.*no such file/],
  [{ subject: "Your code is {code}" }, /has \{code\}. It can have: product/],
  [{ subject: "a\nBcc: x" }, /one line/],
  [{ strings: { en: { loginTitel: "x" } } }, /loginTitel" is not a setting/],
  [{ colors: { accent: "red;x" } }, /such as "#2b50d8"/],
  [{ languages: ["sv"] }, /needs its sentences/],
  [{ replyTo: "nobody" }, /"branding.replyTo".*@ sign/],
])("synth refuses %j", (given, message) => {
  expect(() =>
    exampleStack(new App({ outdir: scratchFolder() }), { from: "a@example.com", branding: given }),
  ).toThrow(message);
});
