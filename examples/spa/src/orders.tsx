import type { User } from "cdk-sesame/client";
import { type ReactNode, useEffect, useState } from "react";
import { auth } from "./auth";

async function describeOrders(): Promise<string> {
  const response = await auth.fetch("/orders");
  if (!response.ok) throw new Error(`The API answered ${response.status}.`);
  const { customer, orders }: { customer: string; orders: string[] } = await response.json();
  return `Orders of ${customer}: ${orders.join(", ")}`;
}

export function Orders({ user }: { user: User }): ReactNode {
  const [text, setText] = useState("Loading…");
  useEffect(() => {
    describeOrders().then(setText, (error: Error) => setText(error.message));
  }, []);

  return (
    <>
      <h1>Hello, {user.email}</h1>
      <p role="status">{text}</p>
      <button type="button" onClick={() => auth.logOut().catch((error: Error) => setText(error.message))}>
        Log out
      </button>
    </>
  );
}
