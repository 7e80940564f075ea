import { describeRefusedPhone, parsePhone } from "../auth/core/phone";
import type { SmsConfig } from "../contract/config";
import { NO_PHONE, type UserRow } from "./row";
import { isRounded } from "./values";

/** A number that cannot be used costs the user only that number. */
export async function withPhone(
  row: UserRow,
  sms: SmsConfig | undefined,
  trustsUnverified = false,
): Promise<UserRow> {
  const { typedPhone } = row;
  if (!sms || !typedPhone) return row;
  const without = (cause: string): UserRow => ({ ...row, notices: [...row.notices, `${cause} ${NO_PHONE}`] });
  if (typedPhone.isUnverified && !trustsUnverified) return without("The number is marked as unverified.");
  const parsed = await parsePhone(typedPhone.text, sms);
  if (parsed.ok) return { ...row, fields: { ...row.fields, phone: parsed.phone } };
  return without(
    isRounded(typedPhone.text)
      ? `The number is ${typedPhone.text}: a spreadsheet may have rounded it. Export the column as text.`
      : describeRefusedPhone(parsed),
  );
}
