import { viewOf } from "../bytes.ts";
import { StripedHash } from "./striped_hash.ts";

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

const [LOW_1, HIGH_1, LOW_2, HIGH_2] = [PRIME_1, PRIME_1 >> 32n, PRIME_2, PRIME_2 >> 32n]
  .map((half) => Number(BigInt.asIntN(32, half)));

/** XXH64 with seed 0, zstd's checksum. The bulk is done in 32-bit halves, as BigInt is slow. */
export class XxHash64 extends StripedHash {
  readonly #lanes = viewOf(new Uint8Array(STRIPE_BYTES));

  constructor() {
    super(STRIPE_BYTES);
    [PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1].forEach((lane, index) =>
      this.#lanes.setBigUint64(8 * index, lane, true)
    );
  }

  /** `round` below, for each lane. */
  protected addStripes(view: DataView, start: number, end: number): void {
    const lanes = this.#lanes;
    for (let at = start; at < end; at += 8) {
      const lane = (at - start) & (STRIPE_BYTES - 1);
      const wordLow = view.getInt32(at, true);
      const laneLow = lanes.getInt32(lane, true);
      const productLow = Math.imul(wordLow, LOW_2);
      const sumLow = (laneLow + productLow) | 0;
      const carry = (laneLow & productLow | (laneLow | productLow) & ~sumLow) >>> 31;
      const productHigh = highOfProduct(wordLow, view.getInt32(at + 4, true), LOW_2, HIGH_2);
      const sumHigh = (lanes.getInt32(lane + 4, true) + productHigh + carry) | 0;
      const low = sumLow << 31 | sumHigh >>> 1;
      const high = sumHigh << 31 | sumLow >>> 1;
      lanes.setInt32(lane, Math.imul(low, LOW_1), true);
      lanes.setInt32(lane + 4, highOfProduct(low, high, LOW_1, HIGH_1), true);
    }
  }

  digest(): number {
    const { tail, totalBytes } = this;
    let hash = BigInt(totalBytes) + (totalBytes < STRIPE_BYTES ? PRIME_5 : this.#mergeLanes());
    let at = 0;
    for (; at + 8 <= tail.byteLength; at += 8) {
      hash = rotate(hash ^ round(0n, tail.getBigUint64(at, true)), 27n) * PRIME_1 + PRIME_4;
    }
    for (; at + 4 <= tail.byteLength; at += 4) {
      hash = rotate(hash ^ BigInt(tail.getUint32(at, true)) * PRIME_1, 23n) * PRIME_2 + PRIME_3;
    }
    for (; at < tail.byteLength; at++) {
      hash = rotate(hash ^ BigInt(tail.getUint8(at)) * PRIME_5, 11n) * PRIME_1;
    }
    hash = fold(fold(fold(hash, 33n) * PRIME_2, 29n) * PRIME_3, 32n);
    return Number(BigInt.asUintN(32, hash));
  }

  #mergeLanes(): bigint {
    const lanes = [0, 8, 16, 24].map((at) => this.#lanes.getBigUint64(at, true));
    const [a, b, c, d] = lanes;
    const sum = rotate(a, 1n) + rotate(b, 7n) + rotate(c, 12n) + rotate(d, 18n);
    return lanes.reduce((hash, lane) => (hash ^ round(0n, lane)) * PRIME_1 + PRIME_4, sum);
  }
}

/** Bits 32 to 63 of the product of two 64-bit numbers. */
function highOfProduct(low: number, high: number, otherLow: number, otherHigh: number): number {
  const a0 = low & 0xffff, a1 = low >>> 16;
  const b0 = otherLow & 0xffff, b1 = otherLow >>> 16;
  const middle = (Math.imul(a1, b0) + (Math.imul(a0, b0) >>> 16)) | 0;
  const otherMiddle = (Math.imul(a0, b1) + (middle & 0xffff)) | 0;
  const carried = (Math.imul(a1, b1) + (middle >>> 16) + (otherMiddle >>> 16)) | 0;
  return (carried + Math.imul(low, otherHigh) + Math.imul(high, otherLow)) | 0;
}

function round(lane: bigint, word: bigint): bigint {
  return rotate(lane + word * PRIME_2, 31n) * PRIME_1;
}

function rotate(value: bigint, bits: bigint): bigint {
  const word = BigInt.asUintN(64, value);
  return BigInt.asUintN(64, word << bits | word >> 64n - bits);
}

function fold(value: bigint, bits: bigint): bigint {
  const word = BigInt.asUintN(64, value);
  return word ^ word >> bits;
}
