// A `fuzz(data)` function as a target, whose inputs are raw bytes.
import { Buffer } from "node:buffer";
import { mutateBytes, randomBytes, shrinkBytes, substituteBytes } from "../../engine/kit/bytes.ts";
import type { Target, Verdict } from "../../engine/target.ts";
import type { UsersFunction } from "./load.ts";

const LENGTH_MAX = 4096;
const HEX_BYTES_MAX = 256;

export function bytesTarget(
  fuzz: UsersFunction,
  packets: readonly Uint8Array[],
  lengthMax: number | undefined,
): Target<Uint8Array> {
  return {
    unit: "byte",
    generatedShare: 0.02,
    seeds: () => [new Uint8Array(0), ...packets],
    generate: ({ random }) =>
      randomBytes(random, Math.min(lengthMax ?? LENGTH_MAX, random.below(2 << random.below(8)))),
    mutate: (input, chance, other) =>
      mutateBytes(input, chance, other, lengthMax ?? Math.max(LENGTH_MAX, input.length)),
    substitute: substituteBytes,
    shrink: shrinkBytes,
    size: (input) => input.length,
    run(input): Verdict | Promise<Verdict> {
      // The target gets a copy, which it may change or keep.
      const result = fuzz(Buffer.from(input));
      return isThenable(result) ? Promise.resolve(result).then(() => undefined) : undefined;
    },
    extension: () => ".bin",
    encode: (input) => input,
    decode: (bytes) => bytes,
    explain: (input) => ({ picture: hexLines(input) }),
  };
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

function hexLines(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let start = 0; start < Math.min(bytes.length, HEX_BYTES_MAX); start += 16) {
    const row = Buffer.from(bytes.subarray(start, start + 16));
    const hex = row.toString("hex").replace(/..(?!$)/g, "$& ").padEnd(47);
    const text = row.toString("latin1").replace(/[^ -~]/g, ".");
    lines.push(`${start.toString(16).padStart(4, "0")}  ${hex}  ${text}`);
  }
  if (bytes.length > HEX_BYTES_MAX) lines.push("…");
  return lines.join("\n");
}
