import type { Mbuf, Slot } from "../pool/records.ts";
import { enter } from "./handles.ts";
import type { Kernel } from "./kernel.ts";
import { requireSize } from "./requires.ts";

/**
 * Walks a chain's data without making views. The chain must not change meanwhile.
 *
 * @example for (let more = c.open(m, 14); more; more = c.advance()) sum(c.bytes, c.start, c.length);
 */
export class Cursor {
  /** The piece is `length` bytes from `start` in `bytes`. It is never empty. */
  bytes: Uint8Array;
  start = 0;
  length = 0;
  readonly #kernel: Kernel;
  #slot: Slot = 0;

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.bytes = kernel.records.arena;
  }

  /** Goes to the piece that begins with byte `off`, and says whether there is one. */
  open(m: Mbuf, off = 0): boolean {
    const k = this.#kernel;
    const head = enter(k, "cursor", m);
    requireSize(k, "the offset", off);
    return this.#land(k.locate(head, off), k.position);
  }

  /** Goes to the next buffer with data, and says whether there is one. */
  advance(): boolean {
    const k = this.#kernel;
    return this.#land(k.locate(k.records.next[this.#slot], 0), 0);
  }

  #land(slot: Slot, position: number): boolean {
    const { records } = this.#kernel;
    this.#slot = slot;
    this.bytes = records.bytesOf(slot);
    this.start = records.data[slot] + position;
    this.length = slot === 0 ? 0 : records.len[slot] - position;
    return slot !== 0;
  }
}
