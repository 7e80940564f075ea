import fc from "fast-check";
import { ACCOUNT_STEPS } from "../support/model/account-steps";
import { checkCalls, checkIssued, checkSecrets } from "../support/model/checks";
import { LOGIN_STEPS } from "../support/model/login-steps";
import { Model } from "../support/model/model";
import { SETTINGS, useStackWith } from "../support/model/settings";

// Draws settings, and for each a sequence of steps. For other draws: MODEL_SEED=7 npm test -- model
const seed = Number(process.env.MODEL_SEED ?? 238);

const STEPS = { ...LOGIN_STEPS, ...ACCOUNT_STEPS };
const WEIGHTS = {
  operator: 5,
  attach: 4,
  request: 2,
  redeem: 2,
  logIn: 2,
  changeAddress: 3,
  share: 2,
  staff: 2,
  clock: 2,
};
const step = fc.tuple(
  fc.oneof(
    ...Object.keys(STEPS).map((name) => ({ weight: WEIGHTS[name] ?? 1, arbitrary: fc.constant(name) })),
  ),
  fc.noBias(fc.nat(83)),
);
const seen = new Set();

describe.each(fc.sample(SETTINGS, { seed, numRuns: 4 }).map((settings, place) => [settings, place]))(
  "with %j",
  (settings, place) => {
    const stack = useStackWith(settings);

    test("after any sequence of steps, exactly what the model has still works", async () => {
      await fc.assert(
        fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 40 }), async (steps) => {
          const model = new Model(stack, settings, seen);
          await model.start();
          for (const [name, index] of steps) {
            await STEPS[name](model, index);
            await checkIssued(model);
          }
          await checkIssued(model, { all: true });
          await checkSecrets(model);
        }),
        { seed: seed + place, numRuns: 2, endOnFailure: true },
      );
      checkCalls(stack);
    }, 600_000);
  },
);

(process.env.MODEL_SEED ? test.skip : test)(
  "the fixed draw has been through the situations that matter",
  () => {
    expect([...seen]).toEqual(
      expect.arrayContaining([
        ...["links", "sessions", "shares", "tokens", "undos"].flatMap((kind) => [
          `${kind} work`,
          `${kind} ended`,
        ]),
        ...[0, 1, 2].map((winners) => `${winners} of 3 logged in`),
        ...["bumpStamp", "setAddress", "recover"].map((name) => `${name} with an identity`),
        "signed up",
        "sign-up refused",
        "directory outage",
        "table outage",
        "Django token",
        "native token",
        "attached identity",
        "detached identity",
        "staff kept their address",
      ]),
    );
  },
);
