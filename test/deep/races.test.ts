import { raceRedemptions } from "../support/races";
import { useExample } from "../support/stack";

const stack = useExample();

test("50 redemptions at once give one login, 20 rounds in a row", () => raceRedemptions(stack, 20));
