// Loading a user's module, in any of its forms.
import { realpathSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { TargetError } from "../../engine/target.ts";

export type Exports = Record<string, unknown>;
export type UsersFunction = (...args: unknown[]) => unknown;

export async function loadModule(file: string): Promise<Exports> {
  try {
    return await import(pathToFileURL(realpathSync(file)).href);
  } catch (error) {
    throw new TargetError(`Cannot load ${file}: ${error}`);
  }
}

/** CommonJS exports come under `default`, and twice so if they were compiled from ESM. */
export function exportOf(module: Exports, name: string): UsersFunction | undefined {
  let holder: Exports | undefined = module;
  for (let depth = 0; depth < 3 && holder; depth++, holder = holder.default as Exports) {
    const value = holder[name];
    if (typeof value === "function") return value.bind(holder);
  }
  return undefined;
}
