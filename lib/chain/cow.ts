// NetBSD's copy-on-write: reshaping a chain so that a range lies in writable buffers.
import type { Slot } from "../pool/records.ts";
import { moveHeader } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { requireRange, requireTruePktlen } from "./requires.ts";
import { writeRange } from "./write.ts";

/** The head may change even if the call then fails. */
export interface Reshaped {
  head: Slot;
  done: boolean;
}

/** `m_copyback_cow` */
export function copybackCow(k: Kernel, first: Slot, off: number, bytes: Uint8Array): Slot {
  const { head, done } = makeWritable(k, first, off, bytes.length, false);
  if (!done) return k.abandon(head);
  writeRange(k, head, off, bytes, 0, bytes.length);
  return head;
}

/** `m_makewritable`. Without `keepBytes` the caller is about to overwrite the range. */
export function makeWritable(
  k: Kernel,
  first: Slot,
  off: number,
  length: number,
  keepBytes: boolean,
): Reshaped {
  requireRange(k, first, off, length, "copy-on-write beyond the end");
  requireTruePktlen(k, first);
  const { records } = k;
  const { len, next } = records;
  let head = first;
  let previous = 0;
  let slot = first;
  let skip = off;
  for (let rest = length; rest > 0;) {
    if (skip >= len[slot]) {
      skip -= len[slot];
      previous = slot;
      slot = next[slot];
    } else if (records.isWritable(slot)) {
      rest -= len[slot] - skip;
      skip = len[slot];
    } else if (skip > 0) {
      if (!cutShared(k, slot, skip)) return { head, done: false };
    } else {
      slot = replaceFront(k, slot, rest, keepBytes);
      if (slot === 0) return { head, done: false };
      if (previous === 0) head = slot;
      else next[previous] = slot;
    }
  }
  return { head, done: true };
}

/** Leaves a buffer its first `kept` bytes, and shares the others with a new one behind it. */
function cutShared(k: Kernel, slot: Slot, kept: number): boolean {
  const { len, type } = k.records;
  const later = k.newInline(false, type[slot]);
  if (later === 0) return false;
  k.share(later, slot, kept, len[slot] - kept);
  len[slot] = kept;
  k.insertAfter(slot, later);
  return true;
}

/** A private buffer that takes up to `rest` bytes from `first` and the unwritable ones after it. */
function replaceFront(k: Kernel, first: Slot, rest: number, keepBytes: boolean): Slot {
  const { records } = k;
  const { len, data, type } = records;
  const header = records.hasHeader(first);
  const slot = k.newInline(header, type[first]);
  if (slot === 0) return 0;
  if (header) moveHeader(k, slot, first);
  else if (rest >= k.profile.MINCLSIZE) k.attachCluster(slot);
  const quota = Math.min(records.size(slot), rest);
  let donor = first;
  while (len[slot] < quota && !records.isWritable(donor) && type[donor] === type[slot]) {
    const count = Math.min(quota - len[slot], len[donor]);
    if (keepBytes) k.appendFrom(slot, donor, 0, count);
    else len[slot] += count;
    data[donor] += count;
    len[donor] -= count;
    if (len[donor] === 0) donor = k.allocator.freeBuffer(donor);
  }
  records.next[slot] = donor;
  return slot;
}
