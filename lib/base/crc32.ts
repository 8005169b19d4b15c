/** Summing this much a bit at a time takes less than loading zlib does. */
const BYTES_BEFORE_ZLIB = 32 * 1024;
const POLYNOMIAL = 0xedb88320;

let zlib: typeof import("node:zlib") | undefined;
let summedBytes = 0;

/** Loads zlib only once there is enough to sum, since that takes longer than many a command. */
export function crc32(bytes: Uint8Array, earlier: number = 0): number {
  if (zlib === undefined) {
    summedBytes += bytes.length;
    if (summedBytes <= BYTES_BEFORE_ZLIB) return crc32ByBits(bytes, earlier);
    zlib = globalThis.process.getBuiltinModule("node:zlib");
  }
  return zlib.crc32(bytes, earlier);
}

export function crc32ByBits(bytes: Uint8Array, earlier: number): number {
  let crc = ~earlier;
  for (let at = 0; at < bytes.length; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ POLYNOMIAL & -(crc & 1);
  }
  return ~crc >>> 0;
}
