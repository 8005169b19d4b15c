import process from "node:process";

let zlib: typeof import("node:zlib") | undefined;

/** Loads zlib on first use, since that takes longer than many a command does. */
export function crc32(bytes: Uint8Array, earlier: number = 0): number {
  zlib ??= process.getBuiltinModule("node:zlib");
  return zlib.crc32(bytes, earlier);
}
