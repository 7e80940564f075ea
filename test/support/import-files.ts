import { layoutOf } from "../../lib/import/layout";
import { UserFile } from "../../lib/import/survey";
import { encodingOf } from "../../lib/import/text";
import { scratchFile } from "../support/basics";

export async function readFile(file, encoding) {
  const entries = [];
  for await (const entry of new UserFile(
    await layoutOf(file, await encodingOf(file, encoding), {}),
  ).entries())
    entries.push(entry);
  return entries;
}
export const read = (content, encoding) => readFile(scratchFile(content), encoding);

export async function survey(content, options = {}) {
  const path = scratchFile(content);
  const layout = await layoutOf(path, await encodingOf(path, options.encoding), options);
  const file = new UserFile(layout, options);
  await file.survey();
  const entries = [];
  for await (const entry of file.entries()) entries.push(entry);
  return {
    service: layout.service,
    entries,
    users: entries.flatMap(({ row, problem }) => problem ?? row?.fields ?? []),
  };
}
