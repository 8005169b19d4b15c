// From a hit to a finding: shrink it, then confirm it from its file in a fresh process.
import { join } from "node:path";
import { isRunaway, signature } from "./fault.ts";
import { type JobListener, runJob } from "./job_process.ts";
import type { Hit } from "./lane.ts";
import type { Depth, Message, ReplayTask, Sample, Setup, ShrinkState } from "./protocol.ts";
import { contentName } from "./store.ts";
import type { Explanation, Fault } from "./target.ts";

/** Only inputs that are slow to try, as hangs are, ever get this far. */
const SHRINK_TIME_MS = { runaway: 6000, other: 20_000 };

export interface Finding extends Fault, Explanation {
  file: string;
  size: number;
  /** False if the file alone did not give the fault again; absent if there was no time to try. */
  isConfirmed?: boolean;
}

export interface Inquiry {
  setup: Setup;
  listener: JobListener;
  /** Where findings go, and how their names begin. */
  folder: string;
  prefix: string;
}

export interface Conclusion {
  finding: Finding;
  sample: Sample;
}

/** Without probes, code starts sooner and its stacks are exact. */
function depthFor(fault: Fault): Depth {
  return isRunaway(fault) ? "loops" : "none";
}

/** A finding is never lost: if it cannot be shrunk or confirmed, it stands as it was met. */
export async function investigate(hit: Hit, inquiry: Inquiry): Promise<Conclusion> {
  try {
    return await shrinkAndConfirm(hit, inquiry);
  } catch (error) {
    const text = `A finding is saved as it was met. ${(error as Error).message}`;
    inquiry.listener.onMessage({ type: "warning", text });
    const { sample, fault } = hit;
    return { sample, finding: { ...fault, file: fileOf(hit, inquiry), size: sample.size } };
  }
}

function fileOf(
  { sample, fault }: Pick<Hit, "sample" | "fault">,
  { folder, prefix }: Inquiry,
): string {
  const name = `${prefix}-${fault.kind}-${contentName(sample.base64, 8)}`;
  return join(folder, name + sample.extension);
}

async function shrinkAndConfirm(hit: Hit, inquiry: Inquiry): Promise<Conclusion> {
  const { setup, listener } = inquiry;
  const confirm = async ({ sample, fault }: Pick<Hit, "sample" | "fault">) => {
    const file = fileOf({ sample, fault }, inquiry);
    const replayed = await replayInput(
      setup,
      { base64: sample.base64, file },
      depthFor(fault),
      listener,
    );
    const isConfirmed = listener.signal.aborted ? undefined : replayed !== undefined;
    return { sample, finding: { ...(replayed ?? fault), file, size: sample.size, isConfirmed } };
  };

  const hastyResult = await confirm(await shrinkHit(hit, true, setup, listener));
  if (hastyResult.finding.isConfirmed !== false) return hastyResult;
  // Haste can take a slow input for a hang, and a target's own state can mislead the shrinking.
  const original = await confirm(hit);
  if (!original.finding.isConfirmed) return original;
  const patientResult = await confirm(await shrinkHit(hit, false, setup, listener));
  return patientResult.finding.isConfirmed ? patientResult : original;
}

async function shrinkHit(
  { sample, fault, needsCare }: Hit,
  mayHurry: boolean,
  setup: Setup,
  listener: JobListener,
): Promise<ShrinkState> {
  let state: ShrinkState = { sample, fault, position: 0, isFullPass: true };
  const onMessage = (message: Message): void => {
    if (message.type === "shrunk") state = message.state;
    listener.onMessage(message);
  };
  const isHasty = mayHurry && isRunaway(fault);
  const endMs = performance.now() + SHRINK_TIME_MS[isRunaway(fault) ? "runaway" : "other"];
  // Once a candidate has killed a job, the next job can at least break out of a loop.
  let care = { depth: depthFor(fault), isCareful: needsCare };
  for (; performance.now() < endMs; care = { depth: "loops", isCareful: true }) {
    const task = { type: "shrink", state, isHasty, timeMs: endMs - performance.now() } as const;
    const order = { setup, task, ...care };
    const { death, journal } = await runJob(order, { ...listener, onMessage });
    if (!death || (care.isCareful && !journal)) break;
    if (!journal) continue;
    const { position } = journal.next;
    state = signature(death.fault) === signature(fault)
      ? { sample: journal.sample, fault, position: position - 1, isFullPass: false }
      : { ...state, position };
  }
  // A hasty job's message names its own limits.
  return isHasty ? { ...state, fault } : state;
}

/** Runs a saved input as its code runs outside the fuzzer. A hang is run again, for its stack. */
export async function replayFile(
  setup: Setup,
  input: { base64: string; file: string },
  listener: JobListener,
): Promise<Finding | undefined> {
  const finding = await replayInput(setup, input, "none", listener);
  if (finding?.kind !== "hang") return finding;
  return await replayInput(setup, input, "loops", { ...listener, onOutput: undefined }) ?? finding;
}

async function replayInput(
  setup: Setup,
  input: Omit<ReplayTask, "type">,
  depth: Depth,
  listener: JobListener,
): Promise<Finding | undefined> {
  let finding: Finding | undefined = input.fault && { ...input.fault, file: input.file, size: 0 };
  const onMessage = (message: Message): void => {
    if (message.type === "replayed" && message.fault) {
      finding = { ...message.fault, ...message.explanation, file: input.file, size: message.size };
    }
    listener.onMessage(message);
  };
  const order = { setup, task: { type: "replay", ...input }, depth, isCareful: true } as const;
  const { death } = await runJob(order, { ...listener, onMessage });
  if (!death || finding) return finding;
  const silent = { ...listener, onOutput: undefined };
  return replayInput(setup, { ...input, fault: death.fault }, "none", silent);
}
