// jsfuzz loads only CommonJS, so its target is bundled.
import { join } from "node:path";
import { parse } from "acorn";
import { type TargetName, TARGETS } from "../../fuzz/targets/registry.ts";
import { ROOT } from "../../testing/environment.ts";
import { run } from "../harness.ts";

export function bundleForJsfuzz(source: string, target: string): string {
  const entry = join(source, `bench/mutants/${target}_bytes.ts`);
  const bun = join(ROOT, "node_modules/.bin/bun");
  const code = run([bun, "build", entry, "--target=node", "--format=cjs"]);
  return instrumentOnly(code, TARGETS[target as TargetName].instrumented);
}

/**
 * Counters in the checks would slow jsfuzz down, so Istanbul is told to pass over all but the
 * `paths` that pktbuf instruments. The bundler puts each file's path in a comment before its code.
 */
export function instrumentOnly(code: string, paths: readonly string[]): string {
  let end = 0;
  let isWanted = false;
  const parts = parse(code, { ecmaVersion: "latest" }).body.map((statement) => {
    const before = code.slice(end, statement.start);
    const file = [...before.matchAll(/^\/\/ (\S+)\.ts$/gm)].at(-1)?.[1];
    if (file !== undefined) isWanted = paths.some((path) => `/${file}/`.includes(`/${path}/`));
    end = statement.end;
    return (isWanted ? "" : "/* istanbul ignore next */ ") + code.slice(statement.start, end);
  });
  return parts.join("\n");
}
