import Link from "next/link";

export default function Home() {
  return (
    <>
      <h1>Client portal</h1>
      <Link href="/companies">Your companies</Link>
    </>
  );
}
