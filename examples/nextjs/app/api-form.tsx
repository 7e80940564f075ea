"use client";

import { useActionState } from "react";
import { submit } from "./actions";

interface Props {
  readonly path: string;
  readonly field: "name" | "email";
  readonly label: string;
  readonly button: string;
}

export function ApiForm({ path, field, label, button }: Props) {
  const [message, action, isPending] = useActionState(submit, "");
  return (
    <form action={action}>
      <input type="hidden" name="path" value={path} />
      <label>
        {label} <input name={field} type={field === "email" ? "email" : "text"} required />
      </label>{" "}
      <button type="submit" disabled={isPending}>
        {button}
      </button>
      <p role="status">{message}</p>
    </form>
  );
}
