// FreeBSD's `m_unshare`.
import { M_RDONLY, type Slot } from "../pool/records.ts";
import { MCLBYTES } from "./constants.ts";
import { moveHeader } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { requireUnsealed } from "./requires.ts";

export function unshare(k: Kernel, first: Slot): Slot {
  const { records, allocator } = k;
  const { next, len } = records;
  let head = first;
  let previous = 0;
  for (let slot = first; slot !== 0; slot = next[previous]) {
    const external = records.isExternal(slot);
    if (external && records.isWritable(slot)) {
      previous = slot;
    } else if (records.isExternal(previous) && records.trailingSpace(previous) >= len[slot]) {
      requireUnsealed(k, previous, len[slot]);
      k.appendFrom(previous, slot, 0, len[slot]);
      next[previous] = allocator.freeBuffer(slot);
    } else if (!external) {
      previous = slot;
    } else {
      const clusters = privateCopy(k, slot);
      if (clusters === 0) return k.abandon(head);
      if (previous === 0) head = clusters;
      else next[previous] = clusters;
      previous = records.last(clusters);
      next[previous] = allocator.freeBuffer(slot);
    }
  }
  return head;
}

/** One buffer's bytes in new clusters, which take its header and inherit its mark. */
function privateCopy(k: Kernel, source: Slot): Slot {
  const { records } = k;
  const { next, len, flags } = records;
  const header = records.hasHeader(source);
  let head = 0;
  let tail = 0;
  for (let done = 0; done < len[source] || head === 0; done += len[tail]) {
    const slot = k.newCluster(header && head === 0, records.type[source]);
    if (slot === 0) return k.abandon(head);
    if (head === 0) head = slot;
    else next[tail] = slot;
    tail = slot;
    flags[slot] |= flags[source] & M_RDONLY;
    k.appendFrom(slot, source, done, Math.min(len[source] - done, MCLBYTES));
  }
  if (header) moveHeader(k, head, source);
  return head;
}
