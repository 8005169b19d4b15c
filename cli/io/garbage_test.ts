import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { collectGarbage } from "./garbage.ts";

test("the runtime really collects when it is asked to", async () => {
  const references = Array.from({ length: 100 }, () => new WeakRef(new Uint8Array(8)));
  await setImmediate();
  collectGarbage();
  // Bun keeps whatever a stale word on its stack may point to.
  assert.ok(references.filter((reference) => reference.deref()).length < 10);
});
