// Builds the bundle that cli/bundle.ts looks for: the checkout's, or with `--dist` the package's.
// Several builds and commands may run at once. So a file's name follows from what it holds, each
// appears whole, and the manifest comes last.
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import { type Build, BUNDLE_FOLDER, MANIFEST, type Manifest, type Stamp } from "../cli/bundle.ts";
import { bundle, type Plugin } from "./bundler.ts";
import { leanDependencies } from "./lean_dependencies.ts";

/** The page's assets are found by their place, and the fuzzer never runs from a bundle. */
const LEFT_OUT = /\/(assets|fuzz\/fuzz)\.[jt]s$/;
const BUNDLED_PACKAGES = ["commander", "@commander-js/extra-typings", "picocolors"];
/** What shapes a bundle, beside its modules. The lock file stands for the version of Bun. */
const TOOLS = [
  "scripts/build_bundle.ts",
  "scripts/bundler.ts",
  "scripts/lean_dependencies.ts",
  "package-lock.json",
];
/** A running command may load more of its bundle, so the last one stays, and those shortly before. */
const KEEP_MS = 3_600_000;

const isDist = process.argv[2] === "--dist";
const folder = resolve(isDist ? "dist/bundle" : BUNDLE_FOLDER);
const stamps = new Map<string, Stamp>();

/** Call it before the file is read, so that an edit during the build leaves the bundle stale. */
function noteSource(path: string): undefined {
  if (stamps.has(path)) return;
  const { size, mtimeMs } = statSync(path);
  stamps.set(path, { path: relative(".", path), sizeBytes: size, changedAtMs: mtimeMs });
}

const sourceKeeper: Plugin = {
  name: "sources",
  setup(builder) {
    builder.onLoad({ filter: /\.m?[jt]s$/ }, ({ path }) => noteSource(path));
    builder.onResolve({ filter: LEFT_OUT }, ({ path, importer }) => (
      { path: relative(folder, join(dirname(importer), path)), external: true }
    ));
  },
};

async function build(options: object): Promise<Build> {
  const entrypoints = [isDist ? "dist/cli/start.js" : "cli/start.ts"];
  const outputs = await bundle({ entrypoints, ...options }, sourceKeeper, leanDependencies);
  const sizesBytes: Build["sizesBytes"] = {};
  for (const output of outputs) {
    const contents = new Uint8Array(await output.arrayBuffer());
    publish(basename(output.path), contents);
    sizesBytes[basename(output.path)] = contents.length;
  }
  return { entry: basename(outputs.find(({ kind }) => kind === "entry-point")!.path), sizesBytes };
}

function publish(name: string, contents: Uint8Array | string): void {
  const draft = join(folder, `${name}.${process.pid}.part`);
  writeFileSync(draft, contents);
  renameSync(draft, join(folder, name));
}

function licenceOf(name: string): string {
  return `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`;
}

function removeOldFiles(): void {
  const writtenAtMs = (name: string): number =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
  const oldestMs = writtenAtMs(MANIFEST) - KEEP_MS;
  for (const name of readdirSync(folder)) {
    if (writtenAtMs(name) < oldestMs) rmSync(join(folder, name), { force: true });
  }
}

mkdirSync(folder, { recursive: true });
removeOldFiles();
TOOLS.forEach(noteSource);
const builds = {
  // Bun has bytecode only for one CommonJS file.
  bun: await build({ target: "bun", format: "cjs", bytecode: true, naming: "bun-[hash].cjs" }),
  others: await build({
    target: "node",
    splitting: true,
    naming: { entry: "[name]-[hash].js", chunk: "[name]-[hash].js" },
  }),
};
publish("LICENSES.txt", BUNDLED_PACKAGES.map(licenceOf).join("\n"));
const manifest: Manifest = { builds, sources: isDist ? [] : [...stamps.values()] };
publish(MANIFEST, JSON.stringify(manifest));
