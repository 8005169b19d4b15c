import { HUB_MUTANTS } from "./hub_mutants.ts";
import type { Mutant } from "./mutant.ts";

export const MUTANTS: readonly Mutant[] = [...HUB_MUTANTS];
