// What tests need from outside the project. Where it is absent they skip, but never in CI.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CAPTURES = join(ROOT, "../shared/captures");

/** The options of a test that cannot run without `what`. */
export interface Need {
  skip: string | false;
}

function need(what: string, present: boolean): Need {
  if (!present && process.env.CI) throw new Error(`CI may not skip the tests that need ${what}`);
  return { skip: !present && `needs ${what}` };
}

/** @example test("…", needsCaptures(), () => {}); */
export function needsCaptures(): Need {
  return need("the captures in ../shared/captures", existsSync(CAPTURES));
}

export function needsProgram(name: string): Need {
  return need(name, spawnSync("sh", ["-c", 'command -v "$0"', name]).status === 0);
}

export function needsAll(...needs: Need[]): Need {
  return needs.find(({ skip }) => skip) ?? { skip: false };
}

/** Runs `work` with an empty folder, and removes the folder afterwards. */
export async function inScratchFolder<T>(work: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "pktbuf-test-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
