// Loading a hundred modules takes longer than most commands do, so they run from a bundle. A package
// comes with one. A checkout keeps one as a cache, which is built again whenever a source changes.
import { node } from "./io/builtins.ts";
import { system } from "./io/system.ts";

export const MANIFEST = "manifest.json";

/** What scripts/build_bundle.ts records of a bundle. */
export interface Manifest {
  /** One with Bun's bytecode, and one for the other runtimes. */
  builds: { bun: Build; others: Build };
  /** Each source as it was. A package lists none. */
  sources: Stamp[];
}

export interface Build {
  /** The file to start from. */
  entry: string;
  /** The size of each of its files, by name. */
  sizesBytes: Record<string, number>;
}

export interface Stamp {
  /** From the root of the checkout. */
  path: string;
  sizeBytes: number;
  changedAtMs: number;
}

const IS_CHECKOUT = import.meta.url.endsWith(".ts");
const ROOT = `${import.meta.dirname}/..`;
export const BUNDLE_FOLDER: string = IS_CHECKOUT ? "build/bundle" : "bundle";
const BUILD_MS_MAX = 20_000;

/** A bundle that is as new as the source, if there is one or one can be built, and it loads. */
export async function loadBundle(): Promise<typeof import("./start.ts") | undefined> {
  const entry = freshEntry() ?? (IS_CHECKOUT && rebuild() ? freshEntry() : undefined);
  const bundle = entry && await import(entry).catch(() => undefined);
  return bundle?.start ? bundle : undefined;
}

function freshEntry(): string | undefined {
  try {
    const manifest: Manifest = JSON.parse(system.readText(`${ROOT}/${BUNDLE_FOLDER}/${MANIFEST}`));
    const { entry, sizesBytes } = manifest.builds[system.runtime === "bun" ? "bun" : "others"];
    const isWhole = ([name, sizeBytes]: [string, number]): boolean =>
      system.stat(`${ROOT}/${BUNDLE_FOLDER}/${name}`).sizeBytes === sizeBytes;
    if (!manifest.sources.every(isUnchanged) || !Object.entries(sizesBytes).every(isWhole)) return;
    return new URL(`../${BUNDLE_FOLDER}/${entry}`, import.meta.url).href;
  } catch {
    // There is no bundle yet, or one of its files or sources has gone.
    return undefined;
  }
}

function isUnchanged(stamp: Stamp): boolean {
  const { sizeBytes, changedAtMs } = system.stat(`${ROOT}/${stamp.path}`);
  // Deno drops the fraction of a millisecond.
  return sizeBytes === stamp.sizeBytes && Math.abs(changedAtMs - stamp.changedAtMs) <= 1;
}

/** Fails quietly, as in a read-only checkout or at a syntax error. The source then runs. */
function rebuild(): boolean {
  // Deno must not ask the user for leave to keep a cache.
  if (system.runtime === "deno" && !(isGranted("run") && isGranted("write"))) return false;
  const { childProcess, fs, process } = node;
  try {
    fs.mkdirSync(`${ROOT}/${BUNDLE_FOLDER}`, { recursive: true });
    fs.accessSync(`${ROOT}/${BUNDLE_FOLDER}`, fs.constants.W_OK);
    const bun = system.runtime === "bun" ? process.execPath : `${ROOT}/node_modules/.bin/bun`;
    const options = { cwd: ROOT, stdio: "ignore", timeout: BUILD_MS_MAX } as const;
    return childProcess.spawnSync(bun, ["scripts/build_bundle.ts"], options).status === 0;
  } catch {
    return false;
  }
}

function isGranted(name: "run" | "write"): boolean {
  return Deno.permissions.querySync({ name }).state === "granted";
}
