// What to measure, from the command line.
import { parseArgs } from "node:util";
import { MUTANTS } from "../../fuzz/mutants/catalog.ts";
import type { Mutant } from "../../fuzz/mutants/mutant.ts";
import { BUILT_IN } from "../../fuzz/targets/registry.ts";
import { InputError } from "../../lib/base/errors.ts";
import { TOOLS } from "./tools.ts";
import type { Tool } from "./trial.ts";

const TABLES = ["found", "speed"];

export interface Plan {
  tools: Tool[];
  mutants: Mutant[];
  /** Those whose speed is measured. */
  targets: string[];
  seeds: number;
  limitSeconds: number;
}

export function planOf(args: string[]): Plan {
  const { values, positionals: names } = parse(args);
  const known = [...TABLES, ...BUILT_IN, ...[...TOOLS, ...MUTANTS].map(({ name }) => name)];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`Nothing is named ${unknown}. There are: ${known.join(", ")}`);
  }
  const named = <T>(all: readonly T[], nameOf: (item: T) => string = String): T[] => {
    const some = all.filter((item) => names.includes(nameOf(item)));
    return some.length > 0 ? some : [...all];
  };
  const targets: string[] = named(BUILT_IN);
  const mutants = named(MUTANTS, ({ name }) => name);
  const wantsSpeed = names.includes("speed") ||
    (!names.includes("found") && mutants.length === MUTANTS.length);
  return {
    tools: named(TOOLS, ({ name }) => name),
    mutants: named(TABLES).includes("found")
      ? mutants.filter(({ target }) => targets.includes(target))
      : [],
    targets: wantsSpeed ? targets : [],
    seeds: countOf("--seeds", values.seeds ?? "5"),
    limitSeconds: countOf("--seconds", values.seconds ?? "10"),
  };
}

function parse(
  args: string[],
): { values: { seeds?: string; seconds?: string }; positionals: string[] } {
  const options = { seeds: { type: "string" }, seconds: { type: "string" } } as const;
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new InputError((error as Error).message);
  }
}

function countOf(flag: string, text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InputError(`Cannot use ${flag} ${text}: it must be a whole number from 1`);
}
