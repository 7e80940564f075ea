import { createClient, type Snapshot } from "cdk-sesame/client";
import { useSyncExternalStore } from "react";

export const auth = createClient({ url: import.meta.env.SESAME_URL, credential: "bearer" });

export function useAuth(): Snapshot {
  return useSyncExternalStore(auth.subscribe, auth.getSnapshot, auth.getServerSnapshot);
}
