import type { PacketRecord } from "../capture/packet.ts";
import { HeldBytes } from "./held_bytes.ts";

// An entry is eight words. The last two are one double, since packet numbers outgrow 32 bits.
const NEXT = 0;
const START = 1;
const KEPT = 2;
const LENGTH = 3;
const DESTINATION = 4;
const LINK_TYPE = 5;
const NUMBER = 6;
const ENTRY_WORDS = 8;
const ENTRY_BYTES = 4 * ENTRY_WORDS;

/** No entry begins at word 0, so that 0 can end a list. */
export const NO_ENTRY = 0;

/**
 * The records that are due but wait for their device, in order for each port. A record's bytes
 * stay where the reader put them until `keep()`, and most records are gone by then.
 */
export class Backlog {
  /** The records' kept bytes and their entries. It does not depend on how the input was cut. */
  sizeBytes = 0;

  readonly #arena: Uint8Array;
  readonly #held: HeldBytes;
  /** The bytes of the entries that do not lie in the arena. */
  readonly #outside = new Map<number, Uint8Array>();
  #words = new Int32Array(64 * ENTRY_WORDS);
  #doubles = new Float64Array(this.#words.buffer);
  #spare = NO_ENTRY;
  #unused = ENTRY_WORDS;
  readonly #oldest: Int32Array;
  readonly #newest: Int32Array;
  /** For each port, the entry from which on the bytes are still the reader's. */
  readonly #oldestBorrowed: Int32Array;

  /** `room` is the part of `arena` that may hold waiting bytes. Any size will do. */
  constructor(portCount: number, arena: Uint8Array, room: Uint8Array) {
    this.#arena = arena;
    this.#held = new HeldBytes(portCount, room.byteOffset - arena.byteOffset, room.length);
    this.#oldest = new Int32Array(portCount);
    this.#newest = new Int32Array(portCount);
    this.#oldestBorrowed = new Int32Array(portCount);
  }

  /** Adds a record whose bytes begin at `start` in the arena. */
  add(
    port: number,
    record: PacketRecord,
    start: number,
    number: number,
    destination: number,
  ): void {
    const entry = this.#newEntry();
    const words = this.#words;
    words[entry + NEXT] = NO_ENTRY;
    words[entry + START] = start;
    words[entry + KEPT] = record.capturedBytes;
    words[entry + LENGTH] = Math.max(record.wireBytes, record.capturedBytes);
    words[entry + DESTINATION] = destination;
    words[entry + LINK_TYPE] = record.linkType;
    this.#doubles[(entry + NUMBER) >> 1] = number;

    if (this.#oldest[port] === NO_ENTRY) this.#oldest[port] = entry;
    else words[this.#newest[port] + NEXT] = entry;
    this.#newest[port] = entry;
    if (this.#oldestBorrowed[port] === NO_ENTRY) this.#oldestBorrowed[port] = entry;
    this.sizeBytes += ENTRY_BYTES + record.capturedBytes;
  }

  /** The port's next entry, or `NO_ENTRY`. */
  oldest(port: number): number {
    return this.#oldest[port];
  }

  removeOldest(port: number): void {
    const words = this.#words;
    const entry = this.#oldest[port];
    const next = words[entry + NEXT];
    this.#oldest[port] = next;
    if (this.#oldestBorrowed[port] === entry) this.#oldestBorrowed[port] = next;
    else if (words[entry + START] < 0) this.#outside.delete(entry);
    else this.#held.release(words[entry + START]);
    this.sizeBytes -= ENTRY_BYTES + words[entry + KEPT];
    words[entry + NEXT] = this.#spare;
    this.#spare = entry;
  }

  /** Copies the bytes of the records that still wait, so that the reader can reuse its block. */
  keep(): void {
    const words = this.#words;
    for (let port = 0; port < this.#oldest.length; port++) {
      for (
        let entry = this.#oldestBorrowed[port];
        entry !== NO_ENTRY;
        entry = words[entry + NEXT]
      ) {
        const start = words[entry + START];
        const end = start + words[entry + KEPT];
        const place = this.#held.reserve(port, end - start);
        if (place < 0) this.#outside.set(entry, this.#arena.slice(start, end));
        else this.#arena.copyWithin(place, start, end);
        words[entry + START] = place;
      }
      this.#oldestBorrowed[port] = NO_ENTRY;
    }
  }

  /** The array in which the entry's bytes begin at `start(entry)`. */
  bytes(entry: number): Uint8Array {
    return this.#words[entry + START] < 0 ? this.#outside.get(entry)! : this.#arena;
  }

  start(entry: number): number {
    return Math.max(this.#words[entry + START], 0);
  }

  keptBytes(entry: number): number {
    return this.#words[entry + KEPT];
  }

  lengthBytes(entry: number): number {
    return this.#words[entry + LENGTH] >>> 0;
  }

  destination(entry: number): number {
    return this.#words[entry + DESTINATION];
  }

  linkType(entry: number): number {
    return this.#words[entry + LINK_TYPE];
  }

  number(entry: number): number {
    return this.#doubles[(entry + NUMBER) >> 1];
  }

  #newEntry(): number {
    const spare = this.#spare;
    if (spare !== NO_ENTRY) {
      this.#spare = this.#words[spare + NEXT];
      return spare;
    }
    if (this.#unused === this.#words.length) this.#grow();
    this.#unused += ENTRY_WORDS;
    return this.#unused - ENTRY_WORDS;
  }

  #grow(): void {
    // Pages cost nothing until they are touched, so big steps leave the least garbage behind.
    const words = new Int32Array(this.#words.length * 16);
    words.set(this.#words);
    this.#words = words;
    this.#doubles = new Float64Array(words.buffer);
  }
}
