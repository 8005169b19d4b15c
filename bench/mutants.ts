// How soon each planted bug is found, and how small it comes back, by pktbuf and by its peers.
//
//   bun bench/mutants.ts [NAME…] [--seeds 5] [--seconds 10]
//
// A NAME is a tool (bun, deno, jsfuzz, fast-check), a target, a mutant, or one table (found, speed).
// Of each kind that is not named, all are taken.
import process from "node:process";
import { InputError } from "../lib/base/errors.ts";
import { inScratchFolder } from "../testing/environment.ts";
import type { Row } from "./harness.ts";
import { type Plan, planOf } from "./mutants/plan.ts";
import { measureAll } from "./mutants/results.ts";
import { detailTables, summaryRows } from "./mutants/tables.ts";

/** Prints the table of all mutants, and gives its summary. */
export async function measure(folder: string, plan: Plan = planOf([])): Promise<Row[]> {
  const results = await measureAll(plan, folder);
  console.log(detailTables(plan, results));
  return summaryRows(plan, results);
}

if (import.meta.main) {
  try {
    const plan = planOf(process.argv.slice(2));
    await inScratchFolder((folder) => measure(folder, plan));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  }
}
