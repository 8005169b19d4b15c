// Bun takes a pool's whole arena for heap in use, though little of it is ever touched, and so lets
// hundreds of megabytes of garbage gather. V8 lets dead byte arrays gather too.
import { node } from "./builtins.ts";
import { system } from "./system.ts";

/** Below this the runtime is left to itself. */
const RESIDENT_BYTES_MIN = 136 * 2 ** 20;
/** A collection takes time by the size of what lives, so the next one waits for this much growth. */
const GROWTH = 1.1;

let thresholdBytes = RESIDENT_BYTES_MIN;
let v8Collect: (() => void) | undefined;

export function collectIfLarge(): void {
  if (residentBytes() < thresholdBytes) return;
  collectGarbage();
  thresholdBytes = Math.max(RESIDENT_BYTES_MIN, residentBytes() * GROWTH);
}

export function collectGarbage(): void {
  if (system.runtime === "bun") return Reflect.get(globalThis, "Bun").gc(true);
  (v8Collect ??= exposeV8Collect())();
}

function residentBytes(): number {
  return system.runtime === "deno" ? Deno.memoryUsage().rss : node.process.memoryUsage.rss();
}

/** The flag comes too late for this context, but a new one gets the function. */
function exposeV8Collect(): () => void {
  node.process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  return node.process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc ?? (() => {})");
}
