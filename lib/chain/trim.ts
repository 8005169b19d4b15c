// `m_adj`: taking bytes off either end.
import type { Slot } from "../pool/records.ts";
import type { Kernel } from "./kernel.ts";
import { requirePktlenCovers } from "./requires.ts";

export function adjust(k: Kernel, head: Slot, length: number): void {
  const { records } = k;
  if (length < 0) return trimBack(k, head, -length);
  if (length > records.pktlen[head]) {
    requirePktlenCovers(k, head, Math.min(length, records.total(head)));
  }
  const removed = trimFront(k, head, length);
  k.growPacket(head, -removed);
}

/** Takes up to `count` bytes, and says how many. A drained buffer stays, at its old offset. */
export function trimFront(k: Kernel, first: Slot, count: number): number {
  const { len, data, next } = k.records;
  let left = count;
  for (let slot = first; slot !== 0 && left > 0; slot = next[slot]) {
    const taken = Math.min(left, len[slot]);
    if (taken < len[slot]) data[slot] += taken;
    len[slot] -= taken;
    left -= taken;
  }
  return count - left;
}

function trimBack(k: Kernel, head: Slot, count: number): void {
  const { records } = k;
  const last = records.last(head);
  if (records.len[last] >= count) {
    requirePktlenCovers(k, head, count);
    records.len[last] -= count;
    k.growPacket(head, -count);
    return;
  }
  const kept = Math.max(0, records.total(head) - count);
  const final = reach(k, head, kept);
  records.len[final] = k.position;
  if (records.hasHeader(head)) records.pktlen[head] = kept;
  dropBehind(k, final);
}

function dropBehind(k: Kernel, final: Slot): void {
  const { len, next } = k.records;
  const rest = next[final];
  if (k.profile.trimFrees) {
    next[final] = 0;
    k.allocator.freeChain(rest);
  } else {
    for (let slot = rest; slot !== 0; slot = next[slot]) len[slot] = 0;
  }
}

/** The first buffer at which the running sum of lengths reaches `count`, or 0. Sets `position`. */
export function reach(k: Kernel, head: Slot, count: number): Slot {
  const { len, next } = k.records;
  let slot = head;
  let left = count;
  while (slot !== 0 && left > len[slot]) {
    left -= len[slot];
    slot = next[slot];
  }
  k.position = left;
  return slot;
}
