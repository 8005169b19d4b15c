// FreeBSD's `m_collapse`: merging neighbours until a device can gather the chain.
import type { Slot } from "../pool/records.ts";
import { MCLBYTES, MT_DATA } from "./constants.ts";
import type { Kernel } from "./kernel.ts";
import { requireUnsealed } from "./requires.ts";
import { fragmentsOf } from "./unmapped.ts";

/** Gives the head, or 0. A failure keeps the chain, with the merges made so far. */
export function collapse(k: Kernel, head: Slot, fragmentsMax: number): Slot {
  const { records } = k;
  const { next, len } = records;
  if (fragmentsMax < 2) requireOneFragment(k, head, fragmentsMax);
  let fragments = 0;
  for (let slot = head; slot !== 0; slot = next[slot]) fragments += fragmentsOf(k, slot);

  let cursor = head;
  // The pairs up to here are known to be too long, and merging only makes them longer.
  let beforePair = head;
  for (;;) {
    const following = next[cursor];
    if (following === 0) {
      beforePair = findPair(k, beforePair);
      if (beforePair === 0) return 0;
      const first = next[beforePair];
      fragments += 1 - fragmentsOf(k, first) - fragmentsOf(k, next[first]);
      cursor = mergePair(k, beforePair);
      if (cursor === 0) return 0;
    } else if (len[following] < records.trailingSpace(cursor)) {
      requireUnsealed(k, cursor, len[following]);
      fragments -= fragmentsOf(k, following);
      absorbNext(k, cursor);
    } else {
      cursor = following;
      continue;
    }
    if (fragments <= fragmentsMax) return head;
  }
}

function absorbNext(k: Kernel, slot: Slot): void {
  const { next, len } = k.records;
  k.appendFrom(slot, next[slot], 0, len[next[slot]]);
  next[slot] = k.allocator.freeBuffer(next[slot]);
}

/** The buffer before the first two neighbours after `from` that fit one cluster, or 0. */
function findPair(k: Kernel, from: Slot): Slot {
  const { next, len } = k.records;
  for (let before = from; next[before] !== 0 && next[next[before]] !== 0; before = next[before]) {
    const first = next[before];
    if (len[first] + len[next[first]] < MCLBYTES) return before;
  }
  return 0;
}

function mergePair(k: Kernel, before: Slot): Slot {
  const cluster = k.newCluster(false, MT_DATA);
  if (cluster === 0) return 0;
  k.insertAfter(before, cluster);
  absorbNext(k, cluster);
  absorbNext(k, cluster);
  return cluster;
}

/** With a limit below 2 the kernel survives only if the head absorbs all the other buffers. */
function requireOneFragment(k: Kernel, head: Slot, fragmentsMax: number): void {
  const { records } = k;
  const rest = records.next[head];
  if (fragmentsMax === 1 && rest !== 0 && records.total(rest) < records.trailingSpace(head)) return;
  const rule = "the limit must be 2 or more, unless it is 1 and the head absorbs the other buffers";
  throw k.hazard("collapse to one", rule);
}
