export const SITE_PORT = Number(process.env.SITE_PORT ?? 4000);
export const SITE_ORIGIN = process.env.SITE_ORIGIN ?? `http://localhost:${SITE_PORT}`;
export const SESAME_URL = process.env.SESAME_URL ?? `http://localhost:${process.env.SESAME_PORT ?? 3000}`;
