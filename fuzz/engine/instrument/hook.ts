// The load hook: plants the mutant and adds the probes as each module loads.
import { readFileSync } from "node:fs";
import nodeModule from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { transform } from "sucrase";
import { InputError } from "../../../lib/base/errors.ts";
import { applyMutant } from "../../mutants/mutant.ts";
import { codeFile } from "../launch.ts";
import type { Setup } from "../protocol.ts";
import { exactly } from "./paths.ts";
import { numbering } from "./probes.ts";
import { addProbes, type Depth } from "./rewrite.ts";

interface Loaded {
  contents: string;
  loader: "js" | "ts";
}

interface BunPlugins {
  plugin(plugin: {
    name: string;
    setup(build: {
      onLoad(options: { filter: RegExp }, load: (file: { path: string }) => Loaded): void;
    }): void;
  }): void;
}

/** Sucrase drops a namespace with all that it holds. */
const NAMESPACE = /^\s*(?:export\s+)?namespace\s+[\w.]+\s*\{/m;

/** Modules that are loaded already stay as they are. */
export async function installHook(
  { instrumented, mutant }: Setup,
  depth: Depth,
  warn: (text: string) => void,
): Promise<void> {
  const probed = new RegExp(instrumented);
  const mutantFile = mutant && codeFile(mutant.file);
  let isPlanted = false;

  const load = (path: string): Loaded => {
    let source = readFileSync(path, "utf8");
    if (mutant && path === mutantFile) {
      source = applyMutant(mutant, source);
      isPlanted = true;
    }
    const loader = /\.[cm]?ts$/.test(path) ? "ts" : "js";
    try {
      const plain = loader === "ts" ? stripTypes(source) : source;
      const contents = probed.test(path) ? addProbes(plain, depth, numbering) : plain;
      return { contents, loader: "js" };
    } catch (error) {
      warn(`Cannot instrument ${path}, so it gives no feedback: ${(error as Error).message}`);
      return { contents: source, loader };
    }
  };

  const filter = mutantFile ? new RegExp(`${instrumented}|^${exactly(mutantFile)}$`) : probed;
  if ("Bun" in globalThis) {
    (Reflect.get(globalThis, "Bun") as BunPlugins).plugin({
      name: "pktbuf",
      setup: (build) => build.onLoad({ filter }, ({ path }) => load(path)),
    });
  } else registerNodeHooks(filter, load);

  if (!mutantFile) return;
  await import(pathToFileURL(mutantFile).href);
  if (!isPlanted) {
    throw new InputError(`Cannot plant ${mutant.name}: the fuzzer itself needs ${mutant.file}`);
  }
}

function stripTypes(source: string): string {
  if (NAMESPACE.test(source)) throw new Error("it declares a TypeScript namespace");
  return transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
}

function registerNodeHooks(filter: RegExp, load: (path: string) => Loaded): void {
  if (!nodeModule.registerHooks) {
    throw new InputError("Cannot fuzz with this Deno, which has no load hooks: run `deno upgrade`");
  }
  nodeModule.registerHooks({
    load(url, context, next) {
      const path = url.startsWith("file:") ? fileURLToPath(url) : "";
      if (!filter.test(path)) return next(url, context);
      return { ...next(url, context), source: load(path).contents, shortCircuit: true };
    },
  });
}
