import { type Fraction, fractionOf } from "../base/fraction.ts";
import type { PacketRecord } from "../capture/packet.ts";

/** When packets are due: by their timestamps, all at once, or at a steady rate. */
export type Pace =
  | { multiplier: number }
  | { topSpeed: true }
  | { packetsPerSecond: number }
  | { bitsPerSecond: number };

const SECOND_PS = 1e12;
const SECOND_NS = 1e9;

/**
 * Works out when each record is due. It adds up units (nanoseconds, packets or bytes) that each
 * last a fraction of picoseconds and carries the remainder, so it is exact however long it runs.
 */
export class Pacer {
  /** When the latest record is due, from the start. */
  dueSeconds = 0;
  duePs = 0;
  /** The input's first timestamp, if it has one. */
  hasTime = false;
  firstSeconds = 0;
  firstNanoseconds = 0;
  /** How many timestamps were below an earlier one, and so counted as the highest. */
  outOfOrder = 0;

  readonly #unit: "nanosecond" | "packet" | "byte";
  readonly #unitPs: Fraction;
  readonly #numerator: number;
  readonly #denominator: number;
  #remainder = 0;
  /** At a steady rate, the units of the record before. */
  #owedUnits = 0;
  #highestSeconds = 0;
  #highestNanoseconds = 0;
  /** What the next timestamp is the first of. */
  #starts: "pass" | "file" | null = "pass";

  constructor(pace: Pace) {
    this.#unit = "packetsPerSecond" in pace
      ? "packet"
      : "bitsPerSecond" in pace
      ? "byte"
      : "nanosecond";
    this.#unitPs = unitTimePs(pace);
    this.#numerator = Number(this.#unitPs.numerator);
    this.#denominator = Number(this.#unitPs.denominator);
  }

  /** A file that is later than all before it keeps its gap; any other follows at once. */
  startFile(): void {
    this.#starts ??= "file";
  }

  /** The first record of a pass is due with the last of the pass before. */
  startPass(): void {
    this.#starts = "pass";
  }

  add(record: PacketRecord): void {
    if (record.hasTime && this.#starts !== null) this.#start(record);
    if (this.#unit !== "nanosecond") {
      this.#advance(0, this.#owedUnits);
      this.#owedUnits = this.#unit === "packet"
        ? 1
        : Math.max(record.wireBytes, record.capturedBytes);
    } else if (record.hasTime) {
      const seconds = record.seconds - this.#highestSeconds;
      const nanoseconds = record.nanoseconds - this.#highestNanoseconds;
      if (seconds < 0 || (seconds === 0 && nanoseconds < 0)) {
        this.outOfOrder++;
        return;
      }
      this.#highestSeconds = record.seconds;
      this.#highestNanoseconds = record.nanoseconds;
      this.#advance(seconds, nanoseconds);
    }
  }

  #start(record: PacketRecord): void {
    if (!this.hasTime) {
      this.hasTime = true;
      this.firstSeconds = record.seconds;
      this.firstNanoseconds = record.nanoseconds;
    }
    const ahead = record.seconds - this.#highestSeconds ||
      record.nanoseconds - this.#highestNanoseconds;
    if (this.#starts === "pass" || ahead < 0) {
      this.#highestSeconds = record.seconds;
      this.#highestNanoseconds = record.nanoseconds;
    }
    this.#starts = null;
  }

  /** Moves on by `billions` × 10^9 + `units`. */
  #advance(billions: number, units: number): void {
    const scaled = (billions * SECOND_NS + units) * this.#numerator + this.#remainder;
    if (scaled > 2 ** 52) return this.#advanceFar(billions, units);
    const stepPs = this.#denominator === 1 ? scaled : Math.floor(scaled / this.#denominator);
    this.#remainder = scaled - stepPs * this.#denominator;
    this.duePs += stepPs;
    if (this.duePs >= SECOND_PS) {
      const seconds = Math.floor(this.duePs / SECOND_PS);
      this.dueSeconds += seconds;
      this.duePs -= seconds * SECOND_PS;
    }
  }

  /** The same, for a step that a double cannot hold. */
  #advanceFar(billions: number, units: number): void {
    const { numerator, denominator } = this.#unitPs;
    const allUnits = BigInt(billions) * BigInt(SECOND_NS) + BigInt(units);
    const scaled = allUnits * numerator + BigInt(this.#remainder);
    const duePs = BigInt(this.duePs) + scaled / denominator;
    this.#remainder = Number(scaled % denominator);
    this.dueSeconds += Number(duePs / BigInt(SECOND_PS));
    this.duePs = Number(duePs % BigInt(SECOND_PS));
  }
}

function unitTimePs(pace: Pace): Fraction {
  if ("multiplier" in pace) return divide(1000, pace.multiplier);
  if ("packetsPerSecond" in pace) return divide(SECOND_PS, pace.packetsPerSecond);
  if ("bitsPerSecond" in pace) return divide(8 * SECOND_PS, pace.bitsPerSecond);
  return { numerator: 0n, denominator: 1n };
}

/** In lowest terms, which keeps the steps within a double. */
function divide(dividend: number, divisor: number): Fraction {
  if (!(divisor > 0 && divisor < Infinity)) {
    throw new RangeError(`Cannot set a pace of ${divisor}: it must be above 0`);
  }
  const { numerator: denominator, denominator: scale } = fractionOf(divisor);
  const numerator = BigInt(dividend) * scale;
  let [common, rest] = [numerator, denominator];
  while (rest !== 0n) [common, rest] = [rest, common % rest];
  return { numerator: numerator / common, denominator: denominator / common };
}
