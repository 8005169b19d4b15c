import assert from "node:assert/strict";
import { test } from "node:test";
import { HeldBytes } from "./held_bytes.ts";

const MIB = 2 ** 20;

test("64 MiB of offloaded segments find places that do not overlap, again and again", () => {
  for (const recordBytes of [20_000, 65_549, 262_144]) {
    const held = new HeldBytes(8, 1000, 96 * MIB);
    for (let round = 0; round < 3; round++) {
      const length = Math.floor(64 * MIB / recordBytes);
      const places = Array.from({ length }, (_, index) => held.reserve(index % 8, recordBytes));
      let end = 1000;
      for (const place of places.toSorted((a, b) => a - b)) {
        assert.ok(place >= end);
        end = place + recordBytes;
      }
      assert.ok(end <= 1000 + 96 * MIB);
      for (const place of places) held.release(place);
    }
  }
});
