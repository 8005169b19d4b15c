// Every mbuf call of both profiles, against a flat array and a plain list of buffers.
import { PROFILE_NAMES } from "../../../lib/chain/profile.ts";
import { callsOf } from "../../../lib/script/calls.ts";
import type { Target, TargetOptions } from "../../engine/target.ts";
import { Scripts } from "./draw/scripts.ts";
import { Reporter } from "./reporter.ts";
import { runScript } from "./run.ts";
import { decodeScript, encodeScript, formatScript, type Script, traceCommand } from "./script.ts";
import { shrinkScript } from "./shrink.ts";

export function createTarget({ profile }: TargetOptions): Target<Script> {
  const profiles = profile === undefined ? PROFILE_NAMES : [profile];
  const scripts = new Scripts({ profiles, isForeign: false });
  const calls = new Set(profiles.flatMap(callsOf).map(({ name }) => name));
  const reporter = new Reporter([...calls], true);
  return {
    unit: "statement",
    categories: reporter.categories,
    // Every statement of a new script is aimed at its state; a changed one repeats most of its work.
    generatedShare: 0.7,
    generate: (chance) => scripts.generate(chance),
    mutate: (script, chance, other) => scripts.mutate(script, chance, other),
    shrink: (script) => shrinkScript(script),
    size: (script) => script.statements.length,
    run: (script, feedback) => runScript(script, reporter, feedback),
    extension: () => ".chain",
    encode: encodeScript,
    decode: (bytes) => decodeScript(bytes, profile),
    explain: (script, _, file) => ({
      picture: formatScript(script),
      inspect: traceCommand(script, file),
    }),
  };
}
