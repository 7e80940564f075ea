import { type ReactNode, StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { useAuth } from "./auth";
import { Login } from "./login";
import { Orders } from "./orders";

function App(): ReactNode {
  const { status, user, error } = useAuth();
  if (user) return <Orders key={user.id} user={user} />;
  if (status === "loggedOut") return <Login linkError={error} />;
  return <p role="status">{error?.message ?? "Loading…"}</p>;
}

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
