// A thread that times each input, and ends its job when the job cannot: stuck in native code,
// swollen, or orphaned.
import process from "node:process";
import { workerData } from "node:worker_threads";
import { ALARM, Vitals } from "./vitals.ts";

const TICK_MS = 10;
/** The job gets this long to stop a hang by itself, which is quicker and gives a stack. */
const GRACE_MS = 60;
/** Memory that grows this fast is left to reach its limit, so that the fault gets the right name. */
const GROWTH = { bytes: 16 * 2 ** 20, withinMs: 250 };

const { folder, shared, campaignPid } = workerData;
const vitals = new Vitals(folder, shared);
let input = { beats: -1, ageMs: 0, overdueMs: 0, rssBytes: 0, grewAtMs: -Infinity };

// Counting ticks, not reading a clock, makes no hang of a machine that was suspended.
for (;; input.ageMs += TICK_MS) {
  if (process.ppid !== campaignPid) vitals.abandon();
  const rssBytes = process.memoryUsage.rss();
  const { beats, limits } = vitals;
  if (beats !== input.beats) {
    input = { beats, ageMs: 0, overdueMs: 0, rssBytes, grewAtMs: -Infinity };
  }
  if (rssBytes > limits.memoryBytes) vitals.dieOfInput(vitals.memoryFault());
  if (rssBytes > input.rssBytes + GROWTH.bytes) {
    input = { ...input, rssBytes, grewAtMs: input.ageMs };
  }

  if (input.ageMs >= Math.max(limits.timeoutMs, input.grewAtMs + GROWTH.withinMs)) {
    if ((input.overdueMs += TICK_MS) > GRACE_MS) vitals.dieOfInput(vitals.hangFault());
    vitals.raise(ALARM.overdue, beats);
  } else if (input.ageMs > 0) vitals.raise(ALARM.slow, beats);
  vitals.sleep(TICK_MS);
}
