import assert from "node:assert/strict";
import { test } from "node:test";
import { crc32 as zlibCrc32 } from "node:zlib";
import fc from "fast-check";
import { crc32, crc32ByBits } from "./crc32.ts";

test("the sum by bits is zlib's, from any earlier sum", () => {
  const sums = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const agrees = (bytes, earlier) => crc32ByBits(bytes, earlier) === zlibCrc32(bytes, earlier);
  fc.assert(fc.property(fc.uint8Array({ minLength: 1 }), sums, agrees), { seed: 1 });
});

test("a sum in pieces carries on where zlib takes over", () => {
  const bytes = Uint8Array.from({ length: 100_000 }, (_, at) => at % 251);
  let crc = 0;
  for (let at = 0; at < bytes.length; at += 1000) crc = crc32(bytes.subarray(at, at + 1000), crc);
  assert.equal(crc, zlibCrc32(bytes));
});
