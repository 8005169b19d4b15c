// One run of fast-check. Its arguments are the target, the seed and the limit in seconds.
import process from "node:process";
import fc from "fast-check";
import { loadTarget, Stopwatch, writeTrial } from "./peer.ts";
import { GRACE_SECONDS, type Trial } from "./trial.ts";

const [name, seed, limitSeconds] = process.argv.slice(2);
const target = await loadTarget(name);
const { arbitrary }: { arbitrary: fc.Arbitrary<unknown> } = await import(`./${name}_arbitrary.ts`);
const stopwatch = new Stopwatch(target.run.bind(target));
let found: Trial | undefined;

// Its own time limit would cut the shrinking short too, so the property keeps the time.
const property = fc.property(arbitrary, (input) => {
  if (stopwatch.seconds > Number(limitSeconds) + (found ? GRACE_SECONDS / 2 : 0)) {
    if (!found) writeTrial(stopwatch.trial);
    process.exit(0);
  }
  if (!stopwatch.isFaulty(input)) return true;
  // Each faulty input after the first is a step of the shrinking.
  found ??= stopwatch.trial;
  writeTrial({ ...found, foundSize: target.size(input) });
  return false;
});

fc.check(property, { seed: Number(seed), numRuns: Number.MAX_SAFE_INTEGER });
