// Which files to instrument, as the source of a regular expression, since Bun's hook takes one.
import { join } from "node:path";
import { codeRoot } from "../launch.ts";

const SCRIPT = String.raw`\.[cm]?[jt]s$`;

export function exactly(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function anyOwn(names: readonly string[]): string {
  return names.map((name) => exactly(join(codeRoot(), name))).join("|") || "(?!)";
}

/** Our own folders and files, which are named without an extension. */
export function ownPaths(names: readonly string[]): string {
  return `^(?:${anyOwn(names)})(?:/.*)?${SCRIPT}`;
}

/** All that is neither ours nor a dependency, and the dependencies named in `packages`. */
export function usersPaths(packages: readonly string[]): string {
  const named = packages.map((name) => `|.*/node_modules/${exactly(name)}/`).join("");
  const ours = anyOwn(["lib", "fuzz", "cli"]);
  return `^(?!(?:${ours})/)(?:/${named})(?!(?:.*/)?node_modules/).*${SCRIPT}`;
}
