// One run of one tool, and how it is kept to one core.
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import type { Mutant } from "../../fuzz/mutants/mutant.ts";

export interface Task {
  target: string;
  /** Without one, the run measures speed, and must find nothing. */
  mutant?: Mutant;
  seed: number;
  limitSeconds: number;
}

export interface Trial {
  /** From the first input to the finding or the limit. No tool's start-up or shrinking counts. */
  seconds: number;
  runs: number;
  /** The checked statements or frames. */
  steps: number;
  /** The size of the input that the tool reports, if it found one. */
  foundSize?: number;
}

export interface Tool {
  /** As the command line takes it. */
  name: string;
  heading: string;
  hasTarget(target: string): boolean;
  /** `folder` is empty, and the tool's own. */
  run(task: Task, folder: string): Trial | Promise<Trial>;
}

/** What a run may take beyond its limit, to start and to shrink. */
export const GRACE_SECONDS = 30;

let pinning: string[] | undefined;

/** The words that keep a command and its children on one core, where `taskset` can. */
export function pinningWords(): string[] {
  if (!pinning) {
    const { stdout } = spawnSync("sh", ["-c", "taskset -pc $$"], { encoding: "utf8" });
    const core = /(\d+)\s*$/.exec(stdout ?? "")?.[1];
    pinning = core === undefined ? [] : ["taskset", "-c", core];
  }
  return pinning;
}

export function runOnOneCore(
  command: readonly string[],
  cwd: string,
  timeoutSeconds?: number,
): SpawnSyncReturns<string> {
  const [program, ...args] = [...pinningWords(), ...command];
  const timeout = timeoutSeconds && timeoutSeconds * 1000;
  return spawnSync(program, args, { cwd, timeout, encoding: "utf8", maxBuffer: 1 << 28 });
}
