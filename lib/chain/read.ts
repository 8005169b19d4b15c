// Reading a chain, wherever its bytes lie.
import type { Slot } from "../pool/records.ts";
import type { Kernel } from "./kernel.ts";

/** Copies out a range that lies in the chain. */
export function readRange(
  k: Kernel,
  head: Slot,
  off: number,
  into: Uint8Array,
  start: number,
  length: number,
): void {
  const { records, arena } = k;
  let slot = k.seek(head, off);
  let skip = k.position;
  for (let done = 0; done < length && slot !== 0; slot = records.next[slot]) {
    const count = Math.min(length - done, records.len[slot] - skip);
    arena.copy(into, start + done, records.bytesOf(slot), records.data[slot] + skip, count);
    done += count;
    skip = 0;
  }
}

/** Sees one buffer's part of a range. An answer other than 0 or nothing ends the walk. */
export type PieceVisitor = (piece: Uint8Array) => number | void;

/** `m_apply`, on a range that lies in the chain. */
export function apply(
  k: Kernel,
  head: Slot,
  off: number,
  length: number,
  visit: PieceVisitor,
): number {
  const { len, next, handle } = k.records;
  let slot = k.seek(head, off);
  let skip = k.position;
  for (let left = length; left > 0 && slot !== 0; slot = next[slot]) {
    const count = Math.min(left, len[slot] - skip);
    const visited = handle[slot];
    const answer = visit(k.view(slot, skip, count));
    if (answer) return answer;
    if (handle[slot] !== visited) {
      k.allocator.call = "m_apply";
      throw k.hazard("use after free", "the callback must not free the chain that it is walking");
    }
    left -= count;
    skip = 0;
  }
  return 0;
}

/** `m_getptr`. Sets `position`. */
export function pointTo(k: Kernel, head: Slot, off: number): Slot {
  if (off < 0) return 0;
  const slot = k.locate(head, off);
  if (slot !== 0 || k.position > 0) return slot;
  const last = k.records.last(head);
  k.position = k.records.len[last];
  return last;
}
