// Listing the planted bugs, and choosing one.
import { readFileSync } from "node:fs";
import { MUTANTS } from "../../fuzz/mutants/catalog.ts";
import type { Mutant } from "../../fuzz/mutants/mutant.ts";
import { InputError } from "../../lib/base/errors.ts";
import { print, printJson } from "../io/terminal.ts";
import { alignTable } from "../report/table.ts";

/** Lists the mutants that `target` should catch, or all of them. */
export function listMutants(target: string | undefined, asJson: boolean): void {
  const mutants = MUTANTS.filter((mutant) => [undefined, "all", mutant.target].includes(target));
  if (asJson) return mutants.forEach((mutant) => printJson(mutant));
  const rows = mutants.map(({ name, target, summary }) => [name, target, summary]);
  print(alignTable({ headings: ["mutant", "target", "bug"], rows, textColumns: 3 }).join("\n"));
}

export function findMutant(name: string): Mutant {
  if (name.endsWith(".json")) return readMutant(name);
  const mutant = MUTANTS.find((candidate) => candidate.name === name);
  if (mutant) return mutant;
  throw new InputError(
    `Cannot plant ${name}: there is no such mutant. \`pktbuf fuzz --list-mutants\` names them`,
  );
}

function readMutant(file: string): Mutant {
  let fields: Partial<Mutant> | null;
  try {
    fields = JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    throw new InputError(`Cannot read the mutant ${file}: ${(error as Error).message}`);
  }
  for (const key of ["file", "find", "replace"] as const) {
    if (typeof fields?.[key] === "string") continue;
    throw new InputError(`Cannot read the mutant ${file}: it needs a string under "${key}"`);
  }
  return { name: file, summary: "a patch from a file", ...fields } as Mutant;
}
