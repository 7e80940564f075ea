import { pMapIterable } from "p-map";
import { SesameError } from "../../auth/core/errors";
import type { User } from "../../auth/core/records";
import { changeUser } from "../../auth/users/accounts";
import { CHANGES } from "../../auth/users/changes";
import { allUsers } from "../../store/table-scans";
import type { Result } from "../action";
import type { Operator } from "../connect";

const WRITES_AT_ONCE = 10;

/** It reads the whole table. If it is cut short, it can be run again. */
export async function logOutAll({ context, table }: Operator): Promise<Result> {
  async function logOut({ id, sessions }: User): Promise<boolean> {
    if (Object.keys(sessions).length === 0) return false;
    try {
      await changeUser(context, id, CHANGES.logOut);
      return true;
    } catch (error) {
      // The user has been deleted since the scan read them.
      if (error instanceof SesameError && error.code === "unknown_user") return false;
      throw error;
    }
  }
  let users = 0;
  for await (const hadSessions of pMapIterable(allUsers(table), logOut, { concurrency: WRITES_AT_ONCE })) {
    if (hadSessions) users++;
  }
  return { json: { users }, text: `Logged out ${users} ${users === 1 ? "user" : "users"}.` };
}
