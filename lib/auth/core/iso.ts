/** Times are stored as milliseconds, and shown to apps and operators as ISO 8601. */
export const iso = (time: number): string => new Date(time).toISOString();
