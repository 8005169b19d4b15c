import type { PacketRecord } from "./packet.ts";
import { SECOND_NS, setTime } from "./time.ts";

const MICROSECONDS = 6;
const RESOLUTION_IS_BINARY = 0x80;
/** Up to here a second's remainder fits in 32 bits with a sign, so no BigInt is needed. */
const FAST_TICKS_MAX = 2 ** 30;

/** What a pcapng file says of one interface, and its clock. */
export class PcapngInterface {
  readonly linkType: number;
  /** 0 is no limit. */
  readonly snaplen: number;
  readonly fcsBytes: number;
  readonly #offsetSeconds: number;
  readonly #exactTicksPerSecond: bigint;
  readonly #ticksPerSecond: number;
  readonly #tickNs: number;

  constructor(
    stated: {
      linkType: number;
      snaplen: number;
      fcsLength?: number;
      resolution?: number;
      offsetSeconds?: number;
    },
  ) {
    const { fcsLength = 0, resolution = MICROSECONDS } = stated;
    this.linkType = stated.linkType;
    this.snaplen = stated.snaplen;
    // The format's text counts this in bits and its example in bytes. Writers follow both.
    this.fcsBytes = fcsLength < 8 ? fcsLength : fcsLength >> 3;
    this.#offsetSeconds = stated.offsetSeconds ?? 0;
    const base = resolution & RESOLUTION_IS_BINARY ? 2n : 10n;
    this.#exactTicksPerSecond = base ** BigInt(resolution & ~RESOLUTION_IS_BINARY);
    this.#ticksPerSecond = Number(this.#exactTicksPerSecond);
    this.#tickNs = SECOND_NS / this.#ticksPerSecond;
  }

  /** Sets a record's time from the two halves of a count of ticks, rounded down to a nanosecond. */
  stamp(record: PacketRecord, high: number, low: number): void {
    const ticksPerSecond = this.#ticksPerSecond;
    if (ticksPerSecond > FAST_TICKS_MAX) return this.#stampFinely(record, high, low);
    // A double gives the seconds nearly, and the low 32 bits give what that leaves exactly.
    let seconds = Math.floor((high * 2 ** 32 + low) / ticksPerSecond);
    let ticks = (low - Math.imul(seconds, ticksPerSecond)) | 0;
    if (ticks < 0 || ticks >= ticksPerSecond) {
      const carry = Math.floor(ticks / ticksPerSecond);
      seconds += carry;
      ticks -= carry * ticksPerSecond;
    }
    record.seconds = seconds + this.#offsetSeconds;
    record.nanoseconds = Math.floor(ticks * this.#tickNs);
  }

  #stampFinely(record: PacketRecord, high: number, low: number): void {
    const ticks = BigInt(high) << 32n | BigInt(low);
    setTime(record, ticks * BigInt(SECOND_NS) / this.#exactTicksPerSecond);
    record.seconds += this.#offsetSeconds;
  }
}
