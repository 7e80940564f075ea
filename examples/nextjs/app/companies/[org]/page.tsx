import Link from "next/link";
import { ApiForm } from "@/app/api-form";
import { requireIdentity } from "@/app/auth";
import { nameOf, REPORTS } from "@/app/data";

export default async function Company({ params }: { params: Promise<{ org: string }> }) {
  const { org } = await params;
  const path = `/companies/${org}`;
  const { groups } = await requireIdentity(path, { groups: [`org:${org}`] });
  return (
    <>
      <h1>{nameOf(org)}</h1>
      <ul>
        {REPORTS.map(({ id, title }) => (
          <li key={id}>
            <Link href={`${path}/reports/${id}`}>{title}</Link>
          </li>
        ))}
      </ul>
      {groups.includes(`owner:${org}`) && (
        <>
          <ApiForm path={`${path}/invitations`} field="email" label="Colleague to invite" button="Invite" />
          <ApiForm path={`${path}/removals`} field="email" label="Colleague to remove" button="Remove" />
        </>
      )}
    </>
  );
}
