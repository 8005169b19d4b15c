import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { PKTBUF } from "../../testing/cli.ts";

test("a pipe that was left non-blocking gets each byte once", {
  skip: process.platform !== "linux",
}, () => {
  const command = [...PKTBUF, "gen", "uniform", "--packets", "3000", "--seed", "1", "-w", "-"];
  const sumAfter = (first) => {
    const script = `{ ${first}; "$@"; } 2>/dev/null | { head -c 1; sleep 0.3; cat; } | cksum`;
    return String(spawnSync("sh", ["-c", script, "sh", ...command]).stdout);
  };
  const plain = sumAfter("true");
  assert.match(plain, /^\d+ \d{7}\n$/);
  assert.equal(sumAfter("dd oflag=nonblock count=0 </dev/null"), plain);
});
