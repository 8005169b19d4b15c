import { toHex } from "../base/hex.ts";

/** `LEN@SEED`: `length` bytes, byte i being (`seed` + i) mod 251. */
export interface Pattern {
  length: number;
  seed: number;
}

export type Data = Pattern | Uint8Array;

const PATTERN_PERIOD = 251;
const COMMON_DATA_BYTES = 65536;

let commonPattern: Uint8Array | undefined;

function makePattern(length: number, seed: number): Uint8Array {
  const bytes = new Uint8Array(length);
  const first = seed % PATTERN_PERIOD;
  for (let at = 0; at < Math.min(length, PATTERN_PERIOD); at++) {
    bytes[at] = (first + at) % PATTERN_PERIOD;
  }
  for (let done = PATTERN_PERIOD; done < length; done *= 2) bytes.copyWithin(done, 0, done);
  return bytes;
}

/** The bytes that DATA stands for, only to be read: other statements may have the same ones. */
export function dataView(data: Data): Uint8Array {
  if (data instanceof Uint8Array) return data;
  if (data.length > COMMON_DATA_BYTES) return makePattern(data.length, data.seed);
  commonPattern ??= makePattern(COMMON_DATA_BYTES + PATTERN_PERIOD, 0);
  const start = data.seed % PATTERN_PERIOD;
  return commonPattern.subarray(start, start + data.length);
}

/** The bytes that DATA stands for, in a new array. */
export function dataBytes(data: Data): Uint8Array {
  return new Uint8Array(dataView(data));
}

export function formatData(data: Data): string {
  if (!(data instanceof Uint8Array)) return `${data.length}@${data.seed}`;
  return data.length === 0 ? "0@0" : `0x${toHex(data)}`;
}
