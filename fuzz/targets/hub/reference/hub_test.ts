import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { hubVectors } from "../../../../testing/hub_vectors.ts";
import { readRecords } from "../file.ts";
import { settingsOf } from "../flags.ts";
import { figuresOf, firstDifference } from "./figures.ts";
import { playReference } from "./hub.ts";

function line(port: number, timeNs: bigint, bytes: Uint8Array): string {
  return `${timeNs} ${port} ${Buffer.from(bytes).toString("hex")}`;
}

test("the reference gives every figure, frame and time of the 24 recorded cases", () => {
  const vectors = hubVectors("hub-frames");
  assert.equal(vectors.length, 24);
  for (const { file, flags, report, capture, sent } of vectors) {
    const input = readRecords(capture);
    const outcome = playReference(settingsOf(flags), input.records);
    assert.equal(firstDifference(report, figuresOf(outcome)), undefined, file);

    // A capture holds a flooded frame once.
    const firstCopies = outcome.sent.filter(({ copy }) => copy === 1);
    const recorded = readRecords(sent);
    assert.deepEqual(
      firstCopies.map(({ port, timePs, bytes }) =>
        line(port, input.firstNs + timePs / 1000n, bytes)
      )
        .sort(),
      recorded.records.map(({ port, timeNs, bytes }) =>
        line(port, recorded.firstNs + BigInt(timeNs), bytes)
      ).sort(),
      file,
    );
  }
});

test("figures must be equal, but for 1 ns in a wait and 1% more in a percentile", () => {
  const expected = { sent: 5, waitNs: { max: 1000, p99: 1000 } };
  const pathFor = (sent: number, max: number, p99: number) =>
    firstDifference(expected, { sent, waitNs: { max, p99 } })?.path;
  assert.equal(pathFor(5, 999, 1011), undefined);
  assert.equal(pathFor(6, 1000, 1000), "sent");
  assert.equal(pathFor(5, 1002, 1000), "waitNs.max");
  assert.equal(pathFor(5, 1000, 1012), "waitNs.p99");
  assert.equal(firstDifference(expected, { sent: 5 })?.path, "waitNs.max");
});
