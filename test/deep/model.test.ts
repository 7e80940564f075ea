import fc from "fast-check";
import { ACCOUNT_STEPS } from "../support/model/account-steps";
import { checkCalls, checkIssued, checkSecrets } from "../support/model/checks";
import { LOGIN_STEPS } from "../support/model/login-steps";
import { Model } from "../support/model/model";
import { SETTINGS, useStackWith, WITH_MORE_WAYS_IN } from "../support/model/settings";
import { WAY_IN_STEPS } from "../support/model/way-in-steps";

// Draws settings, and for each a sequence of steps. For other draws: MODEL_SEED=7 npm run test:deep -- model
const seed = Number(process.env.MODEL_SEED ?? 238);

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
  addPasskey: 4,
  usePasskey: 4,
  joinOrLeaveGroup: 3,
  addNumber: 4,
  askForText: 2,
  enterText: 2,
  logInByText: 4,
};
const stepFrom = (steps) =>
  fc.tuple(
    fc.oneof(
      ...Object.keys(steps).map((name) => ({ weight: WEIGHTS[name] ?? 1, arbitrary: fc.constant(name) })),
    ),
    fc.noBias(fc.nat(83)),
  );
const seen = new Set();

const runs = [...fc.sample(SETTINGS, { seed, numRuns: 4 }), WITH_MORE_WAYS_IN];

describe.each(runs.map((settings, place) => [settings, place]))("with %j", (settings, place) => {
  const stack = useStackWith(settings);
  const known = { ...LOGIN_STEPS, ...ACCOUNT_STEPS, ...(settings.moreWaysIn && WAY_IN_STEPS) };

  test("after any sequence of steps, exactly what the model has still works", async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(stepFrom(known), { minLength: 40, maxLength: 40 }), async (steps) => {
        const model = new Model(stack, settings, seen);
        await model.start();
        for (const [name, index] of steps) {
          await known[name](model, index);
          await checkIssued(model);
        }
        await checkIssued(model, { all: true });
        await checkSecrets(model);
      }),
      { seed: seed + place, numRuns: 2, endOnFailure: true },
    );
    checkCalls(stack);
  }, 600_000);
});

(process.env.MODEL_SEED ? test.skip : test)(
  "the fixed draw has been through the situations that matter",
  () => {
    expect([...seen]).toEqual(
      expect.arrayContaining([
        ...["links", "sessions", "shares", "tokens", "undos", "passkeys", "texts", "invitations"].flatMap(
          (kind) => [`${kind} work`, `${kind} ended`],
        ),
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
        "the mailbox was not enough",
        "no text was sent",
        "an old session kept the address",
        "a setting was deployed",
      ]),
    );
  },
);
