export interface Finding {
  readonly status: "ok" | "warning" | "failed" | "skipped";
  readonly detail: string;
  readonly fix?: string;
}

export const ok = (detail: string): Finding => ({ status: "ok", detail });
export const skipped = (detail: string): Finding => ({ status: "skipped", detail });
export const failed = (detail: string, fix: string): Finding => ({ status: "failed", detail, fix });
export const warning = (detail: string, fix: string): Finding => ({ status: "warning", detail, fix });

/** The status and the text, and under them the fix. */
export function findingLine({ status, fix }: Finding, text: string): string {
  return `${status.padEnd(8)} ${text}${fix ? `\n${" ".repeat(9)}Fix: ${fix}` : ""}`;
}
