import type { LoginContext } from "../../auth/core/ports";
import { reportedMethod } from "../../auth/login/proof";
import { validSessions } from "../../auth/users/session-validity";
import type { CurrentSession } from "../../auth/users/sessions";
import { describeSession, methodOf } from "../../auth/users/sessions";
import type { View } from "../../wording/render";
import { describeTime } from "../../wording/render";
import type { Exchange } from "../http/exchange";

/** The user's sessions, as a page shows them and as a script gets them. */
export async function devicesOf(
  context: LoginContext,
  exchange: Exchange,
  { user, sessionId }: CurrentSession,
): Promise<{ readonly rows: readonly View[]; readonly sessions: readonly object[] }> {
  const live = await validSessions(context, user);
  const rows = live.map(([id, session]) => {
    const { browser, os, createdAt, person } = session;
    const method = methodOf(session);
    return {
      id,
      device: [browser, os].filter(Boolean).join(", ") || exchange.say("unknownDevice"),
      since: describeTime(createdAt, exchange.wording.language),
      method: method && exchange.say(`method_${reportedMethod(method)}`),
      person,
      isCurrent: id === sessionId,
    };
  });
  const sessions = live.map(([id, session]) => ({
    ...describeSession(id, session),
    current: id === sessionId,
  }));
  return { rows, sessions };
}
