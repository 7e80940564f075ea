export type SesameErrorCode =
  | "invalid_argument"
  | "unknown_user"
  | "inactive_user"
  | "conflict"
  | "not_configured"
  | "no_identity"
  | "rate_limited";

/** A call that cannot succeed as it was made. Errors from AWS pass through as the SDK threw them. */
export class SesameError extends Error {
  override readonly name = "SesameError";

  constructor(
    readonly code: SesameErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function invalidArgument(message: string): SesameError {
  return new SesameError("invalid_argument", message);
}

export function unknownCursor(): SesameError {
  return invalidArgument("The cursor is not one that this listing returned.");
}

/** The name by which AWS tells one error from another. */
export function errorName(error: unknown): string | undefined {
  const name = (error as { name?: unknown } | undefined)?.name;
  return typeof name === "string" ? name : undefined;
}

export function queueMissing(): SesameError {
  return new SesameError(
    "not_configured",
    "Sending mail from another app needs queueArn in Sesame.fromAttributes.",
  );
}
