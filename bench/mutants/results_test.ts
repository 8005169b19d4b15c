import assert from "node:assert/strict";
import { test } from "node:test";
import { planOf } from "./plan.ts";
import { medianOverSeeds } from "./results.ts";

/** Each seed's seconds, with null for a miss. A find's size is its seed. */
async function medianOf(times: (number | null)[]) {
  let tried = 0;
  const found = await medianOverSeeds({ seeds: times.length, limitSeconds: 10 }, (seed) => {
    const seconds = times[tried++];
    return { seconds: seconds ?? 10, runs: 1, steps: 1, foundSize: seconds ? seed : undefined };
  });
  return { found, tried };
}

test("a miss counts as slower than any find", async () => {
  const found = { seconds: 3, size: 3 };
  assert.deepEqual(await medianOf([1, null, 3, null, 2]), { found, tried: 5 });
});

test("three misses of five settle the median, and a find past the limit is a miss", async () => {
  assert.deepEqual(await medianOf([null, 11, 1, null, 1]), { found: undefined, tried: 4 });
});

test("names limit the tools, the mutants and the tables", () => {
  const one = planOf(["count-trusted", "jsfuzz", "--seeds", "3"]);
  assert.deepEqual([...one.mutants, ...one.tools].map(({ name }) => name), [
    "count-trusted",
    "jsfuzz",
  ]);
  assert.deepEqual([one.targets, one.seeds, one.limitSeconds], [[], 3, 10]);
  const hub = planOf(["hub"]);
  assert.deepEqual([hub.mutants.length, hub.tools.length, hub.targets], [12, 4, ["hub"]]);
  assert.deepEqual(planOf(["speed"]).mutants, []);
  assert.throws(() => planOf(["afl"]), /Nothing is named afl/);
});
