import { StripedHash } from "./striped_hash.ts";

const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
const STRIPE_BYTES = 16;

/** XXH32 with seed 0, lz4's checksum. */
export class XxHash32 extends StripedHash {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);

  constructor() {
    super(STRIPE_BYTES);
  }

  protected addStripes(view: DataView, start: number, end: number): void {
    let [a, b, c, d] = this.#lanes;
    for (let at = start; at < end; at += STRIPE_BYTES) {
      a = round(a, view.getInt32(at, true));
      b = round(b, view.getInt32(at + 4, true));
      c = round(c, view.getInt32(at + 8, true));
      d = round(d, view.getInt32(at + 12, true));
    }
    this.#lanes.set([a, b, c, d]);
  }

  digest(): number {
    const { tail, totalBytes } = this;
    const [a, b, c, d] = this.#lanes;
    let hash = totalBytes +
      (totalBytes < STRIPE_BYTES
        ? PRIME_5
        : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18));
    let at = 0;
    for (; at + 4 <= tail.byteLength; at += 4) {
      hash = Math.imul(rotate(hash + Math.imul(tail.getInt32(at, true), PRIME_3), 17), PRIME_4);
    }
    for (; at < tail.byteLength; at++) {
      hash = Math.imul(rotate(hash + Math.imul(tail.getUint8(at), PRIME_5), 11), PRIME_1);
    }
    hash = Math.imul(hash ^ hash >>> 15, PRIME_2);
    hash = Math.imul(hash ^ hash >>> 13, PRIME_3);
    return (hash ^ hash >>> 16) >>> 0;
  }
}

function round(lane: number, word: number): number {
  return Math.imul(rotate((lane + Math.imul(word, PRIME_2)) | 0, 13), PRIME_1);
}

function rotate(word: number, bits: number): number {
  return word << bits | word >>> 32 - bits;
}
