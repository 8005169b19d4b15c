// Runs pktbuf as a user does, on the runtime that runs the test.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { ROOT } from "./environment.ts";

/** The words that start pktbuf. */
export const PKTBUF: readonly string[] = [
  process.execPath,
  ...("Deno" in globalThis ? ["run", "-A"] : []),
  join(ROOT, "cli/main.ts"),
];

export interface Outcome {
  status: number | null;
  stdout: string;
  stdoutBytes: Uint8Array;
  stderr: string;
}

export function pktbuf(
  args: readonly string[],
  options: { input?: string | Uint8Array; cwd?: string } = {},
): Outcome {
  const { status, stdout, stderr } = spawnSync(PKTBUF[0], [...PKTBUF.slice(1), ...args], {
    cwd: ROOT,
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout: String(stdout), stdoutBytes: stdout, stderr: String(stderr) };
}
