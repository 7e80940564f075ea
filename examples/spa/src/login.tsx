import type { SesameClientError } from "cdk-sesame/client";
import { type ReactNode, useState } from "react";
import { auth } from "./auth";

/** `linkError` says why the link that opened this page did not log in. */
export function Login({ linkError }: { linkError?: SesameClientError }): ReactNode {
  const [needsCode, setNeedsCode] = useState(linkError?.code === "code_required");
  const [problem, setProblem] = useState(linkError?.message);

  async function submit(form: FormData): Promise<void> {
    try {
      if (needsCode) await auth.enterCode(String(form.get("code")));
      else await auth.requestLink(String(form.get("email")));
      setNeedsCode(true);
      setProblem(undefined);
    } catch (error) {
      setProblem((error as Error).message);
    }
  }

  return (
    <form action={submit}>
      <h1>{needsCode ? "Check your email" : "Log in"}</h1>
      {problem && <p role="alert">{problem}</p>}
      {needsCode ? (
        <label>
          Open the link, or enter the code
          <input key="code" name="code" inputMode="numeric" autoComplete="one-time-code" required />
        </label>
      ) : (
        <label>
          Email address
          <input key="email" name="email" type="email" autoComplete="email" required />
        </label>
      )}
      <button type="submit">Continue</button>
      {needsCode && (
        <button type="button" onClick={() => setNeedsCode(false)}>
          Ask for a new link
        </button>
      )}
    </form>
  );
}
