// Where pktbuf's own code lies, and how a job's process is started.
import { accessSync, constants } from "node:fs";
import { delimiter, dirname, extname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { InputError } from "../../lib/base/errors.ts";

const THIS_FILE = fileURLToPath(import.meta.url);

/** The folder that holds `lib` and `fuzz`: a checkout, or an installed package's `dist`. */
export function codeRoot(): string {
  return join(dirname(THIS_FILE), "../..");
}

/** The file of one of our modules, which is named as in the source: `lib/chain/split.ts`. */
export function codeFile(source: string): string {
  return join(codeRoot(), source.replace(/\.ts$/, extname(THIS_FILE)));
}

/** `folder` and each one above it. */
export function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];
}

export interface Launch {
  program: string;
  args: string[];
  env: Record<string, string | undefined>;
}

/** A job removes these once it runs, so that what its target starts does not inherit them. */
export const JOB_VARIABLES = {
  /** An executable that Bun compiled acts as Bun itself. */
  BUN_BE_BUN: "1",
  /** Tail calls would drop the user's frames from a stack, and make a hang of endless recursion. */
  BUN_JSC_useTailCalls: "0",
  DENO_NO_UPDATE_CHECK: "1",
};

export function jobLaunch(memoryBytes: number): Launch {
  const { name, program } = findRuntime();
  const flags = name === "bun" ? ["--no-install"] : [
    "run",
    "--allow-all",
    "--quiet",
    "--no-config",
    "--node-modules-dir=manual",
    "--unstable-detect-cjs",
    "--unstable-sloppy-imports",
    // The watchdog's limit must come first: V8's own ends the process without a word of ours.
    `--v8-flags=--max-old-space-size=${Math.ceil(memoryBytes / 2 ** 19)}`,
  ];
  return {
    program,
    args: [...flags, codeFile("fuzz/engine/job/main.ts")],
    env: { ...process.env, ...JOB_VARIABLES },
  };
}

function findRuntime(): { name: "bun" | "deno"; program: string } {
  if ("Bun" in globalThis) return { name: "bun", program: process.execPath };
  if ("Deno" in globalThis) return { name: "deno", program: process.execPath };
  const folders = [
    ...(process.env.PATH ?? "").split(delimiter).filter(Boolean),
    ...[process.cwd(), codeRoot()].flatMap(foldersAbove).map((at) => join(at, "node_modules/.bin")),
  ];
  for (const name of ["bun", "deno"] as const) {
    const program = folders.map((folder) => join(folder, name)).find(isExecutable);
    if (program) return { name, program };
  }
  throw new InputError(
    "Cannot fuzz under Node alone: it takes Bun or Deno, and neither is on the PATH or in " +
      "node_modules/.bin. Get one with `npm install -g bun` or `npm install -g deno`",
  );
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
