import process from "node:process";

export const EXIT = { done: 0, finding: 1, badInput: 2 } as const;

/** Sets the exit code without ending the work. The gravest one stands. */
export function raiseExitCode(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}
