// Bytes as hex digits and back, without `Buffer`, which Deno is slow to load.

const DIGITS = "0123456789abcdef";

/** Two lower-case digits for each byte. */
export function toHex(bytes: Uint8Array): string {
  const codes = new Uint8Array(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    codes[2 * at] = DIGITS.charCodeAt(bytes[at] >> 4);
    codes[2 * at + 1] = DIGITS.charCodeAt(bytes[at] & 15);
  }
  return new TextDecoder().decode(codes);
}

/** `digits` must be pairs of hex digits, in either case. */
export function fromHex(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length >> 1);
  for (let at = 0; at < bytes.length; at++) {
    bytes[at] = valueOf(digits.charCodeAt(2 * at)) << 4 | valueOf(digits.charCodeAt(2 * at + 1));
  }
  return bytes;
}

/** A letter's code has bit 6 set, and its low bits count from 1. */
function valueOf(digitCode: number): number {
  return (digitCode & 15) + 9 * (digitCode >> 6);
}
