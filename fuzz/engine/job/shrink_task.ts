// Takes simpler and simpler inputs for as long as they give the same fault.
import process from "node:process";
import { endsJob, signature } from "../fault.ts";
import type { ShrinkState, ShrinkTask } from "../protocol.ts";
import type { Verdict } from "../target.ts";
import { bytesOf, sampleOf } from "./channel.ts";
import type { Job } from "./context.ts";

const HASTY = { timeoutShare: 1 / 40, timeoutMsMin: 25, extraBytes: 96 * 1024 * 1024 };
/** A candidate that takes this much longer than the faulty input is hanging, and is of no use. */
const PATIENCE = { times: 20, timeoutMsMin: 100 };

export async function shrink<Input>(job: Job<Input>, task: ShrinkTask): Promise<void> {
  if (task.isHasty) tightenLimits(job, task.state.fault.kind);
  const endMs = performance.now() + task.timeMs;
  let { state } = task;
  let input: Input = await job.target.decode(bytesOf(state.sample.base64));
  if (!endsJob(state.fault)) state = { ...state, fault: await rehearse(job, input) ?? state.fault };
  while (performance.now() < endMs) {
    const simpler = await findSimpler(job, input, state, endMs);
    if (simpler) [input, state] = simpler;
    else if (state.isFullPass) return;
    else state = { ...state, position: 0, isFullPass: true };
    job.channel.send({ type: "shrunk", state });
  }
}

/** The fault as this job sees it: its probes are not the fuzzing job's, nor are its columns. */
async function rehearse<Input>(
  { target, guard, coverage, vitals }: Job<Input>,
  input: Input,
): Promise<Verdict> {
  const startMs = performance.now();
  const fault = await guard.run(target, input, coverage);
  const enoughMs = Math.max(PATIENCE.timeoutMsMin, (performance.now() - startMs) * PATIENCE.times);
  if (target.timeoutMs === undefined) {
    vitals.limits = { ...vitals.limits, timeoutMs: Math.min(vitals.limits.timeoutMs, enoughMs) };
  }
  return fault;
}

function tightenLimits<Input>({ vitals, target }: Job<Input>, kind: string): void {
  let { timeoutMs, memoryBytes } = vitals.limits;
  if (kind === "memory") {
    memoryBytes = Math.min(memoryBytes, process.memoryUsage.rss() + HASTY.extraBytes);
  } else if (target.timeoutMs === undefined) {
    timeoutMs = Math.min(timeoutMs, Math.max(HASTY.timeoutMsMin, timeoutMs * HASTY.timeoutShare));
  }
  vitals.limits = { timeoutMs, memoryBytes };
}

async function findSimpler<Input>(
  { target, guard, coverage, channel, isCareful }: Job<Input>,
  input: Input,
  state: ShrinkState,
  endMs: number,
): Promise<[Input, ShrinkState] | undefined> {
  const wanted = signature(state.fault);
  let position = -1;
  for (const candidate of target.shrink(input)) {
    // Going on from the last success spares trying again, after each one, all that failed before.
    if (++position < state.position) continue;
    if (performance.now() > endMs) break;
    // Each try costs a process, and lower values would only bring the memory down to the limit.
    if (state.fault.kind === "memory" && target.size(candidate) >= state.sample.size) continue;
    if (isCareful) {
      const next = { run: 0, stage: 0, position: position + 1 };
      channel.writeJournal(sampleOf(target, candidate), next);
    }
    const fault = await guard.run(target, candidate, coverage);
    if (fault && signature(fault) === wanted) {
      const sample = sampleOf(target, candidate);
      return [candidate, { sample, fault, position, isFullPass: false }];
    }
  }
  return undefined;
}
