import Link from "next/link";
import { ApiForm } from "@/app/api-form";
import { requireIdentity, SESAME_URL } from "@/app/auth";
import { nameOf } from "@/app/data";

export default async function Companies() {
  const { groups } = await requireIdentity("/companies");
  const orgs = groups.flatMap((group) => /^org:(.+)/.exec(group)?.[1] ?? []);
  return (
    <>
      <h1>Your companies</h1>
      <ul>
        {orgs.map((org) => (
          <li key={org}>
            <Link href={`/companies/${org}`}>{nameOf(org)}</Link>
          </li>
        ))}
      </ul>
      <ApiForm path="/companies" field="name" label="New company" button="Create" />
      <form method="post" action={`${SESAME_URL}/logout`}>
        <button type="submit">Log out</button>
      </form>
    </>
  );
}
