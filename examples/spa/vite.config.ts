import { defineConfig } from "vite";
import { PAGE_PORT, SESAME_URL } from "./addresses.ts";

export default defineConfig({
  server: { host: "127.0.0.1", port: PAGE_PORT, strictPort: true, watch: { ignored: ["**/.sesame/**"] } },
  define: { "import.meta.env.SESAME_URL": JSON.stringify(SESAME_URL) },
});
