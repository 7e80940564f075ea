import type { Branding } from "../../contract/branding";
import type { Strings } from "../../wording/en";
import { escapeHtml, Markup, renderHtml, type View, withStrings } from "../../wording/render";
import { LAYOUT } from "./layout";
import { PAGES, type PageName } from "./templates";

export function hiddenFields(values: Readonly<Record<string, string | undefined>>, more = ""): Markup {
  const inputs = Object.entries(values).flatMap(([name, value]) =>
    value ? `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}">` : [],
  );
  return new Markup(inputs.join("\n") + more);
}

export function renderPage(
  name: PageName,
  { templates = {} }: Branding,
  strings: Strings,
  values: View,
): string {
  const { title: titleKey, body } = PAGES[name];
  const filled = withStrings(strings, values);
  const view = { ...filled, title: filled.title ?? (titleKey && filled.t[titleKey]) };
  const template = templates[name] ?? body;
  const content = renderHtml(template, view);
  if (/<html\b/i.test(template)) return content;
  return renderLayout({ templates }, { ...view, invalid: Boolean(titleKey && filled.problem) }, content);
}

export function renderLayout({ templates }: Branding, view: View, content: string): string {
  return renderHtml(templates?.layout ?? LAYOUT, { ...view, content: new Markup(content) });
}
