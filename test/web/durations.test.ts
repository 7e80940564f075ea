import { describeDuration } from "../../lib/wording/render";

test.each([0, 1, 2, 60, 90, 600, 3600, 7200, 86_400, 7 * 86_400, 1000 * 86_400])(
  "%i seconds read in English as Intl words them",
  (seconds) => {
    expect(describeDuration(seconds, Math.floor, "en")).toBe(describeDuration(seconds, Math.floor, "en-US"));
  },
);
