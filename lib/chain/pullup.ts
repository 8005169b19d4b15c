// Making a chain's first bytes contiguous.
import type { Slot } from "../pool/records.ts";
import { MAX_PROTOHDR } from "./constants.ts";
import { newHead } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { requireMapped } from "./requires.ts";

/** `m_pullup` */
export function pullup(k: Kernel, head: Slot, length: number): Slot {
  const { store, next, data, end, len } = k.records;
  const inPlace = store[head] === 0 && next[head] !== 0 && data[head] + length < end[head];
  if (!inPlace) return copyup(k, head, length, 0);
  if (len[head] >= length) return head;
  return gather(k, head, length - len[head]);
}

/** `m_copyup` */
export function copyup(k: Kernel, head: Slot, length: number, offset: number): Slot {
  requireMapped(k, head);
  if (length + offset > k.profile.MHLEN) return k.abandon(head);
  const slot = newHead(k, head);
  if (slot === 0) return k.abandon(head);
  k.records.data[slot] += offset;
  return gather(k, slot, length);
}

/** Fills the head from the buffers behind it, reading ahead as the kernels do. */
function gather(k: Kernel, head: Slot, wanted: number): Slot {
  const { records } = k;
  const { len, data, next } = records;
  let needed = wanted;
  do {
    const donor = next[head];
    const count = Math.min(Math.max(needed, MAX_PROTOHDR), len[donor], records.tailroom(head));
    requireMapped(k, donor);
    k.appendFrom(head, donor, 0, count);
    needed -= count;
    data[donor] += count;
    len[donor] -= count;
    if (len[donor] === 0) next[head] = k.allocator.freeBuffer(donor);
  } while (needed > 0 && next[head] !== 0);
  return needed > 0 ? k.abandon(head) : head;
}
