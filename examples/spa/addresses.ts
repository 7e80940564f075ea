// 127.0.0.1 and localhost are different sites to a browser, as a page and its API often are.
export const PAGE_PORT = Number(process.env.PAGE_PORT ?? 5173);
export const PAGE_ORIGIN = process.env.PAGE_ORIGIN ?? `http://127.0.0.1:${PAGE_PORT}`;
export const SESAME_URL = process.env.SESAME_URL ?? `http://localhost:${process.env.SESAME_PORT ?? 3000}`;
