/** Stands in for your database. Every company has the same reports. */
export const REPORTS = [
  { id: "q1", title: "First quarter", text: "Sales rose by 4%." },
  { id: "q2", title: "Second quarter", text: "Sales rose by 7%." },
];

/** A company's id is its name and a random part. */
export const nameOf = (org: string): string => org.replace(/-.*/, "");
