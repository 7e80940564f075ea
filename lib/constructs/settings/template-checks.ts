import { readFileSync } from "node:fs";
import Mustache from "mustache";
import {
  COMMON_VALUES,
  inlineBlocks,
  PAGE_VALUES,
  TEMPLATES,
  type TemplateName,
} from "../../contract/branding";
import { PATHS } from "../../contract/routes";
import { en } from "../../wording/en";
import { decodeUnicode } from "../../wording/unicode";
import { settingError } from "./checks";

const USER_FIELDS = [
  "id",
  "email",
  "username",
  "phone",
  "name",
  "groups",
  "active",
  "createdAt",
  "lastLogin",
  "attributes",
];
const FIELDS: Readonly<Record<string, readonly string[] | undefined>> = {
  t: Object.keys(en),
  paths: Object.keys(PATHS),
  user: USER_FIELDS,
};

function namesIn(spans: Mustache.TemplateSpans): string[] {
  return spans.flatMap(([type, name, , , children]) => {
    if (type === ">") throw new Error(`It includes "${name}", but templates cannot include others.`);
    const own = ["name", "&", "#", "^"].includes(type) ? [name] : [];
    return Array.isArray(children) ? [...own, ...namesIn(children)] : own;
  });
}

function checkNames(name: TemplateName, used: readonly string[], isPage: boolean): void {
  const { values, needs }: { values: string[]; needs: string[] } = TEMPLATES[name];
  const known = [...COMMON_VALUES, ...(isPage ? PAGE_VALUES : []), ...values];
  const inSections = used.includes("user") ? USER_FIELDS : [];
  for (const path of used.filter((entry) => entry !== ".")) {
    const [head = "", field] = path.split(".");
    const choices = field ? FIELDS[head] : undefined;
    if (![...known, ...inSections].includes(head))
      throw new Error(`It uses {{${path}}}. The values are: ${known.join(", ")}.`);
    if (field && choices && !choices.includes(field))
      throw new Error(`It uses {{${path}}}, but "${head}" has no "${field}".`);
  }
  const missing = needs.find((need) => !used.includes(need));
  if (missing) throw new Error(`It lacks {{${missing}}}.`);
}

/** A page's policy lets in only the styles and scripts whose hashes it lists. */
function checkPolicy(template: string): void {
  if (
    [...inlineBlocks(template, "style"), ...inlineBlocks(template, "script")].some((block) =>
      block.includes("{{"),
    )
  )
    throw new Error("It has a value inside <style> or <script>, where it could not be escaped.");
  if (/<[^<>]*\s(style|on[a-z]+)\s*=/i.test(template))
    throw new Error(
      "It has a style or on… attribute, which the content security policy blocks. Use <style> or <script>.",
    );
}

/** Finds at synth what would otherwise show as an empty spot, or as a login that cannot be finished. */
export function readTemplate(name: TemplateName, file: string): string {
  try {
    // A browser hashes a block after it has made its line endings alike.
    const template = decodeUnicode(readFileSync(file)).replace(/\r\n?/g, "\n");
    const isPage = !/(Text|Html)$/.test(name);
    checkNames(name, namesIn(Mustache.parse(template)), isPage);
    if (isPage) checkPolicy(template);
    return template;
  } catch (error) {
    throw settingError(`branding.templates.${name}`, `cannot use ${file}. ${(error as Error).message}`);
  }
}
