import assert from "node:assert/strict";
import { test } from "node:test";
import { burst, captureOf } from "../../testing/packets.ts";
import { replay } from "./library.ts";

function assertNear(value, expected, share) {
  assert.ok(Math.abs(value / expected - 1) <= share, `${value} is not near ${expected}`);
}

for (const [ports, load] of [[4, 0.5], [8, 0.8], [16, 0.7]]) {
  test(`${ports} ports at load ${load} wait as an output-queued switch does`, async () => {
    const traffic = { pattern: "uniform", sizes: 125, load, packets: 600_000, seed: 1 };
    const { hub } = await replay(traffic, { ports });
    const packetTimeNs = 1000;
    assertNear(hub.waitNs.mean / packetTimeNs, (ports - 1) / ports * load / (2 * (1 - load)), 0.03);
  });
}

for (const [overloaded, alpha] of [[1, 1], [2, 1], [3, 0.5], [2, 4]]) {
  test(`${overloaded} overloaded queues settle at the threshold for alpha ${alpha}`, async () => {
    const targets = [...Array(overloaded).keys()];
    const plan = targets.flatMap((port) => burst([4 + 2 * port, 5 + 2 * port], port, 1500));
    const poolBytes = 2 * 1024 * 1024;
    const { ports } = await replay(captureOf(plan), { ports: 10, poolBytes, alpha });
    for (const port of targets) {
      assertNear(ports[port].peakQueueBytes, alpha * poolBytes / (1 + alpha * overloaded), 0.02);
    }
  });
}

test("at equal memory, shared loses less of bursts than static", async () => {
  const traffic = { pattern: "burst", packets: 50_000, seed: 1 };
  const lossUnder = async (policy) => (await replay(traffic, { policy, poolBytes: 2 ** 20 })).loss;
  assert.ok(2 * await lossUnder("shared") < await lossUnder("static"));
});

test("beside a hog, shared hurts the bystanders and dynamic does not", async () => {
  const hog = burst([1, 2], 0, 2000);
  const light = Array.from({ length: 200 }, (_, index) => (
    { atNs: index * 80_000 + 3000, from: 3, to: 4, lengthBytes: 1000 }
  ));
  const capture = captureOf([...hog, ...light]);
  const sentUnder = async (policy) =>
    (await replay(capture, { policy, poolBytes: 256 * 1024 })).ports[4].sent;
  assert.ok(await sentUnder("shared") < 150);
  assert.equal(await sentUnder("dynamic"), 200);
});
