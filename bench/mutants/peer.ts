// What runs inside a peer's process: the target's own checks, and a stopwatch.
import { readFileSync, writeFileSync } from "node:fs";
import type { Feedback, Target, TargetModule } from "../../fuzz/engine/target.ts";
import type { Trial } from "./trial.ts";

/** Each has a `NAME_bytes.ts` for jsfuzz and a `NAME_arbitrary.ts` for fast-check. */
export const PEER_TARGETS: readonly string[] = ["chain", "hub"];

/** In the peer's working folder. */
export const PEER_FILES = { limit: "limit", start: "start", trial: "trial.json" } as const;

export async function loadTarget(name: string): Promise<Target<unknown>> {
  const module: TargetModule = await import(`../../fuzz/targets/${name}/target.ts`);
  return module.createTarget({ compare: "data", operands: [], timeoutMs: 5000 });
}

/** Runs inputs through a target's checks, and counts them and their time. */
export class Stopwatch<Input> implements Feedback {
  readonly #run: Target<Input>["run"];
  #startMs: number | undefined;
  #runs = 0;
  #steps = 0;

  constructor(run: Target<Input>["run"]) {
    this.#run = run;
  }

  get seconds(): number {
    return (performance.now() - (this.#startMs ??= performance.now())) / 1000;
  }

  get trial(): Trial {
    return { seconds: this.seconds, runs: this.#runs, steps: this.#steps };
  }

  isFaulty(input: Input): boolean {
    this.#startMs ??= performance.now();
    this.#runs++;
    try {
      return this.#run(input, this) !== undefined;
    } catch {
      return true;
    }
  }

  shape(): void {}

  reach(): void {}

  countSteps(count: number): void {
    this.#steps += count;
  }
}

export function writeTrial(trial: Trial): void {
  writeFileSync(PEER_FILES.trial, JSON.stringify(trial));
}

/** A jsfuzz target. jsfuzz has no time limit, so this also throws when the time is up. */
export function jsfuzzTarget<Input>(
  run: Target<Input>["run"],
  inputOf: (bytes: Uint8Array) => Input,
): (bytes: Uint8Array) => void {
  const stopwatch = new Stopwatch(run);
  let limitSeconds: number | undefined;
  return (bytes) => {
    if (limitSeconds === undefined) {
      limitSeconds = Number(readFileSync(PEER_FILES.limit, "utf8"));
      writeFileSync(PEER_FILES.start, `${Date.now()}`);
    }
    if (!stopwatch.isFaulty(inputOf(bytes)) && stopwatch.seconds <= limitSeconds) return;
    writeTrial(stopwatch.trial);
    throw new Error("A fault, or the end of the time");
  };
}
