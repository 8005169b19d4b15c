// What a campaign and its job processes tell each other. All of it travels as JSON.
import type { Mutant } from "../mutants/mutant.ts";
import type { Explanation, Fault, TargetOptions } from "./target.ts";

/** A job writes a line for each `Message` here, apart from whatever its target prints. */
export const MESSAGE_DESCRIPTOR = 3;

/** The files in a job's scratch folder. */
export const JOB_FILES = { order: "order.json", journal: "journal.json", death: "death.json" };

/** A job reports its place at least this often, which bounds the search for a lost input. */
export const CHECKPOINT_RUNS_MAX = 4096;

/** JSON has no infinity. */
export const UNLIMITED = Number.MAX_SAFE_INTEGER;

export const SEED_STAGE = -1;

/** Which probes code gets: all, only those that stop an endless loop, or none. */
export type Depth = "full" | "loops" | "none";

/** How to load a target, and the limits of one input. */
export interface Setup {
  /** The module that exports `createTarget`. */
  targetFile: string;
  options: TargetOptions;
  /** The source of a regular expression that matches the paths to instrument. */
  instrumented: string;
  mutant?: Mutant;
  /** The deno.json whose import map a user's module may need. */
  denoConfig?: string;
  memoryBytes: number;
}

/** An input outside a job. */
export interface Sample {
  base64: string;
  extension: string;
  size: number;
}

/** An input of the corpus. */
export interface Kept {
  base64: string;
  /** Whether it reached new code, and not only a new shape. */
  isPioneer: boolean;
}

/** A place in a job's sequence of inputs. With the corpus so far, it fixes all that follows. */
export interface Cursor {
  /** Below zero while the corpus folders' files are read. */
  run: number;
  /** Whose planned inputs come next: the target's seeds, and from 0 each pioneer's. */
  stage: number;
  position: number;
}

export interface FuzzTask {
  type: "fuzz";
  seed: number;
  cursor: Cursor;
  corpus: Kept[];
  files: string[];
  runsMax: number;
  timeMs: number;
  /** Signatures of faults to pass over. */
  known: string[];
  /** Makes the first input but does not run it, since it killed the last job. */
  skipsFirst: boolean;
}

export interface ShrinkState {
  sample: Sample;
  fault: Fault;
  /** How many of the sample's candidates to pass over. */
  position: number;
  /** Whether those were all tried on this very sample. */
  isFullPass: boolean;
}

export interface ShrinkTask {
  type: "shrink";
  state: ShrinkState;
  timeMs: number;
  /** Tightens the limits, so that a hang or runaway memory shows sooner. */
  isHasty: boolean;
}

export interface ReplayTask {
  type: "replay";
  base64: string;
  file: string;
  /** The fault of an input that kills its job. Given this, the job only explains it. */
  fault?: Fault;
}

export interface Order<Task = FuzzTask | ShrinkTask | ReplayTask> {
  setup: Setup;
  task: Task;
  depth: Depth;
  /** Writes each input to the journal first, and waits for its late errors. It is slow. */
  isCareful: boolean;
}

/** The input that a careful job was about to run, and where to go on after it. */
export interface Journal {
  sample: Sample;
  next: Cursor;
}

/** Why a job ended before its work did. */
export interface Death {
  fault: Fault;
  /** Of the input that was running, where that is known. */
  cursor?: Cursor;
}

export interface Progress {
  type: "progress";
  cursor: Cursor;
  elapsedMs: number;
  edges: number;
  shapes: number;
  /** These two count from the message before. */
  steps: number;
  reached: [category: string, index: number][];
  kept?: Kept & { extension: string; file?: string };
}

export interface TargetFacts {
  unit: string;
  categories: Readonly<Record<string, readonly string[]>>;
}

export type Message =
  | { type: "ready"; facts: TargetFacts }
  | Progress
  | { type: "fault"; fault: Fault; sample: Sample }
  | { type: "shrunk"; state: ShrinkState }
  | { type: "replayed"; fault?: Fault; size: number; explanation?: Explanation }
  | { type: "warning"; text: string }
  | { type: "error"; text: string; isUsers: boolean }
  | { type: "done" };
