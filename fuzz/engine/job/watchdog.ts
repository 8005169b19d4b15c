// A thread that ends its job when the job cannot: stuck in native code, swollen, or orphaned.
import process from "node:process";
import { workerData } from "node:worker_threads";
import { Vitals } from "./vitals.ts";

const TICK_MS = 10;
/** The job gets this long to stop a hang by itself, which is quicker and gives a stack. */
const GRACE_MS = 100;

const { folder, shared, campaignPid } = workerData;
const vitals = new Vitals(folder, shared);

// Counting ticks, not reading a clock, makes no hang of a machine that was suspended.
for (let beats = -1, stuckMs = 0;; stuckMs += TICK_MS) {
  if (process.ppid !== campaignPid) vitals.abandon();
  if (vitals.beats !== beats) [beats, stuckMs] = [vitals.beats, 0];
  const { timeoutMs, memoryBytes } = vitals.limits;
  if (process.memoryUsage.rss() > memoryBytes) vitals.dieOfInput(vitals.memoryFault());
  if (stuckMs > timeoutMs + GRACE_MS) vitals.dieOfInput(vitals.hangFault());
  vitals.sleep(TICK_MS);
}
