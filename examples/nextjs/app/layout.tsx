import type { ReactNode } from "react";

export const metadata = { title: "Client portal", icons: "data:," };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body style={{ font: "1rem/1.75 system-ui", maxWidth: "40rem", margin: "auto", padding: "1rem" }}>
        <main>{children}</main>
      </body>
    </html>
  );
}
