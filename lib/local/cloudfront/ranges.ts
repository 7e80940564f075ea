import type { Answer } from "../servers";

/** The part of a file that a `Range` header asks for. Like S3, it gives the whole file for several ranges or a bad one. */
export function rangeOf(file: Buffer, headers: Record<string, string>, range = ""): Answer {
  const [, from = "", to = ""] = /^bytes=(\d*)-(\d*)$/.exec(range) ?? [];
  const isBackwards = from !== "" && to !== "" && Number(from) > Number(to);
  if (from + to === "" || isBackwards) return { status: 200, headers, body: file };
  const start = from === "" ? Math.max(file.length - Number(to), 0) : Number(from);
  const end = from === "" || to === "" ? file.length - 1 : Math.min(Number(to), file.length - 1);
  if (start > end) return { status: 416, headers: { "content-range": `bytes */${file.length}` } };
  return {
    status: 206,
    headers: { ...headers, "content-range": `bytes ${start}-${end}/${file.length}` },
    body: file.subarray(start, end + 1),
  };
}
