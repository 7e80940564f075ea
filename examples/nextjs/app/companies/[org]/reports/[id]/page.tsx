import { notFound } from "next/navigation";
import { ApiForm } from "@/app/api-form";
import { requireIdentity } from "@/app/auth";
import { REPORTS } from "@/app/data";

export default async function Report({ params }: { params: Promise<{ org: string; id: string }> }) {
  const { org, id } = await params;
  const path = `/companies/${org}/reports/${id}`;
  const identity = await requireIdentity(path, {
    scope: `report:${org}:${id}`,
    credentials: ["link", "cookie"],
    groups: [`org:${org}`],
    ownerGroups: [`org:${org}`],
  });
  const report = REPORTS.find((known) => known.id === id) ?? notFound();
  return (
    <>
      <h1>{report.title}</h1>
      <p>{report.text}</p>
      {identity.kind === "link" ? (
        <p>Shared with {identity.recipient}.</p>
      ) : (
        <ApiForm path={`${path}/links`} field="email" label="Share with" button="Share" />
      )}
    </>
  );
}
