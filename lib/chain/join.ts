// Joining two chains. The second is consumed.
import { M_RDONLY, type Slot } from "../pool/records.ts";
import { dropHeader } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { requireApart, requireHeader, requireLengthFits, requireUnsealed } from "./requires.ts";

/** `link`: what C code does when it sets `m_next` and adds to the packet length. */
export function link(k: Kernel, head: Slot, tail: Slot): void {
  const { records } = k;
  requireApart(k, head, tail);
  if (records.hasHeader(tail)) {
    throw k.hazard("header in mid-chain", "the second chain must have no packet header");
  }
  const added = records.total(tail);
  if (records.hasHeader(head)) requireLengthFits(k, records.pktlen[head] + added);
  records.next[records.last(head)] = tail;
  k.growPacket(head, added);
}

/** `m_cat` */
export function concatenate(k: Kernel, head: Slot, tail: Slot): void {
  const last = k.records.last(head);
  requireJoinable(k, last, tail);
  if (k.records.hasHeader(tail) && !k.profile.allowsInnerHeaders && !absorbs(k, last, tail)) {
    const rule = "the second chain must have no packet header, unless its head is copied in";
    throw k.hazard("header in mid-chain", rule);
  }
  join(k, last, tail);
}

/** `m_catpkt` */
export function concatenatePackets(k: Kernel, head: Slot, tail: Slot): void {
  const { records } = k;
  const { flags, next, pktlen } = records;
  const last = records.last(head);
  requireJoinable(k, last, tail);
  requireHeader(k, head, "no header", "the first chain");
  requireHeader(k, tail, "no header", "the second chain");
  requireLengthFits(k, pktlen[head] + pktlen[tail]);
  pktlen[head] += pktlen[tail];
  for (let slot = tail; slot !== 0; slot = next[slot]) {
    if (records.hasHeader(slot)) dropHeader(k, slot);
    flags[slot] &= ~k.profile.headerFlags | M_RDONLY;
  }
  join(k, last, tail);
}

function absorbs(k: Kernel, last: Slot, slot: Slot): boolean {
  const { records } = k;
  if (!records.isWritable(last) || records.isUnmapped(slot)) return false;
  return records.tailroom(last) >= records.len[slot];
}

function requireJoinable(k: Kernel, last: Slot, tail: Slot): void {
  const { len, next } = k.records;
  requireApart(k, last, tail);
  if (!k.records.isSealed(last)) return;
  for (let slot = tail; slot !== 0 && absorbs(k, last, slot); slot = next[slot]) {
    requireUnsealed(k, last, len[slot]);
  }
}

function join(k: Kernel, last: Slot, tail: Slot): void {
  let slot = tail;
  while (slot !== 0 && absorbs(k, last, slot)) {
    k.appendFrom(last, slot, 0, k.records.len[slot]);
    slot = k.allocator.freeBuffer(slot);
  }
  k.records.next[last] = slot;
}
