import assert from "node:assert/strict";
import { test } from "node:test";
import { progressLine } from "./progress.ts";

test("a known share shows a bar and the time left, and an unknown one the time so far", () => {
  assert.equal(
    progressLine("Reading", 0.25, "9 packets", 30),
    `Reading  ${"█".repeat(6)}${"░".repeat(18)}  25%  9 packets  1:30 left`,
  );
  assert.equal(progressLine("Reading", null, "9 packets", 65), "Reading  9 packets  1:05");
});
