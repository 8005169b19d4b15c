import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { fromHex, toHex } from "./hex.ts";

test("every byte goes to hex and back, in either case", () => {
  const bytes = Uint8Array.from({ length: 256 }, (_, at) => at);
  const digits = Buffer.from(bytes).toString("hex");
  assert.equal(toHex(bytes), digits);
  assert.deepEqual(fromHex(digits), bytes);
  assert.deepEqual(fromHex(digits.toUpperCase()), bytes);
});
