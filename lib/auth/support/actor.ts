import type { Actor } from "../../contract/events";
import type { Context } from "../core/ports";

/** The same context, whose events name the actor. */
export function actingAs<Given extends Context>(context: Given, actor: Actor): Given {
  const emit: Context["emit"] = (...happenings) =>
    context.emit(...happenings.map((happening) => ({ ...happening, ...actor })));
  return { ...context, emit };
}
