export { createClient } from "./client";
export { type Client, type ClientOptions, SesameClientError, type Snapshot, type User } from "./types";
