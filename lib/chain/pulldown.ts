// `m_pulldown`: making a range contiguous anywhere in a chain, while the head stays the head.
import { FOREIGN, type Slot } from "../pool/records.ts";
import { EXT_CLUSTER, MCLBYTES } from "./constants.ts";
import { copyRange } from "./copy.ts";
import type { Kernel } from "./kernel.ts";
import { requireMapped, requireUnsealed } from "./requires.ts";
import { trimFront } from "./trim.ts";

/** Gives the buffer with the range, and sets `position`. `anywhere` accepts a position above 0. */
export function pulldown(
  k: Kernel,
  head: Slot,
  off: number,
  length: number,
  anywhere: boolean,
): Slot {
  if (length > MCLBYTES || off + length > k.records.total(head)) return k.abandon(head);
  const slot = k.locate(head, off);
  if (slot === 0) return k.abandon(head);
  const found = makeContiguous(k, slot, k.position, length, anywhere);
  return found === 0 ? k.abandon(head) : found;
}

function makeContiguous(
  k: Kernel,
  slot: Slot,
  position: number,
  length: number,
  anywhere: boolean,
) {
  const { records } = k;
  const held = records.len[slot] - position;
  const missing = length - held;
  const following = records.next[slot];
  const acceptable = position === 0 || anywhere;
  const usable = acceptable && mayGrow(k, slot);
  requireMapped(k, slot);

  if (missing <= 0) {
    if (k.profile.pullsDownWritable ? usable : acceptable) return at(k, slot, position);
    return at(k, moveTail(k, slot, position), 0);
  }
  if (usable && records.trailingSpace(slot) >= missing) {
    takeFront(k, slot, following, missing);
    return at(k, slot, position);
  }
  if (usable && records.leadingSpace(following) >= held && records.len[following] >= missing) {
    requireUnsealed(k, following, held);
    records.data[following] -= held;
    records.len[following] += held;
    k.transfer(following, records.data[following], slot, records.data[slot] + position, held);
    records.len[slot] = position;
    return at(k, following, 0);
  }
  const joined = moveToNew(k, slot, position, length > k.profile.MLEN);
  if (joined !== 0) takeFront(k, joined, following, missing);
  return at(k, joined, 0);
}

function at(k: Kernel, slot: Slot, position: number): Slot {
  k.position = position;
  return slot;
}

/** FreeBSD trusts only inline storage and the clusters of `MCLGET`. */
function mayGrow(k: Kernel, slot: Slot): boolean {
  const { records } = k;
  if (k.profile.pullsDownWritable) return records.isWritable(slot);
  if (!records.isExternal(slot)) return true;
  const fromZone = (records.flags[slot] & FOREIGN) === 0;
  const isAttached = fromZone && records.storeKind[records.store[slot]] === EXT_CLUSTER;
  return isAttached && records.isWritable(slot);
}

/** Moves all of a buffer's bytes from `position` on into new buffers behind it. */
function moveTail(k: Kernel, slot: Slot, position: number): Slot {
  const { records } = k;
  const held = records.len[slot] - position;
  if (!k.profile.pullsDownWritable) {
    return held > MCLBYTES ? 0 : moveToNew(k, slot, position, held >= k.profile.MINCLSIZE);
  }
  const copy = copyRange(k, slot, position, held, true);
  if (copy === 0) return 0;
  records.next[records.last(copy)] = records.next[slot];
  records.next[slot] = copy;
  records.len[slot] = position;
  return copy;
}

function moveToNew(k: Kernel, slot: Slot, position: number, cluster: boolean): Slot {
  const { len, type } = k.records;
  const added = k.newBuffer(cluster, false, type[slot]);
  if (added === 0) return 0;
  k.appendFrom(added, slot, position, len[slot] - position);
  len[slot] = position;
  k.insertAfter(slot, added);
  return added;
}

/** Moves `count` bytes from the buffers that begin at `first` to the end of `to`. */
function takeFront(k: Kernel, to: Slot, first: Slot, count: number): void {
  const { len, next } = k.records;
  let left = count;
  for (let donor = first; left > 0 && donor !== 0; donor = next[donor]) {
    const taken = Math.min(left, len[donor]);
    if (taken > 0) requireMapped(k, donor);
    k.appendFrom(to, donor, 0, taken);
    left -= taken;
  }
  trimFront(k, first, count);
}
