import { distPath } from "../../contract/dist";

export const loadStandIns = (): typeof import("./stand-ins") => require(distPath("stand-ins.js"));
