// Packet headers passing from buffer to buffer.
import { plural } from "../base/format.ts";
import { DETAILED, M_PKTHDR, M_RDONLY, type Slot } from "../pool/records.ts";
import type { Kernel } from "./kernel.ts";
import { requireApart, requireHeader, requireMapped } from "./requires.ts";

/** Gives a new buffer, made with a header, the length and flags of the header of `from`. */
function inherit(k: Kernel, to: Slot, from: Slot): void {
  const { flags, pktlen } = k.records;
  flags[to] |= flags[from] & k.profile.headerFlags;
  pktlen[to] = pktlen[from];
}

/** Copies a header but for its tags, which takes no allocation. */
export function copyHeaderFields(k: Kernel, to: Slot, from: Slot): void {
  inherit(k, to, from);
  const details = k.records.detailsOf(from);
  if (details !== null) k.records.openDetails(to).copyFields(details);
}

/** Copies a header to a new buffer that was made with one. Fails if a tag cannot be allocated. */
export function copyHeader(k: Kernel, to: Slot, from: Slot): boolean {
  copyHeaderFields(k, to, from);
  return (k.records.flags[from] & DETAILED) === 0 || copyTags(k, to, from);
}

function copyTags(k: Kernel, to: Slot, from: Slot): boolean {
  const { allocator, records } = k;
  const copies = records.openDetails(to).tags;
  for (const tag of records.openDetails(from).tags) {
    const copy = allocator.takeTag(tag.cookie, tag.type, tag.data.length);
    if (copy === null) {
      for (const made of copies.splice(0)) allocator.freeTag(made);
      return false;
    }
    copy.data.set(tag.data);
    allocator.tags.set(copy, true);
    copies.push(copy);
  }
  return true;
}

/** Moves a header, with its tags, to a new buffer that was made with one. */
export function moveHeader(k: Kernel, to: Slot, from: Slot): void {
  copyHeaderFields(k, to, from);
  const details = k.records.detailsOf(from);
  if (details !== null) k.records.openDetails(to).tags = details.tags.splice(0);
  dropHeader(k, from);
}

/** The data stays put, and an inline buffer gains the header's bytes as leading space. */
export function dropHeader(k: Kernel, slot: Slot): void {
  const { flags, base, home, store } = k.records;
  if ((flags[slot] & DETAILED) !== 0) k.allocator.dropDetails(slot);
  flags[slot] &= ~M_PKTHDR;
  if (store[slot] === 0) base[slot] = home[slot];
}

/** A new inline buffer in front of `head`, which hands it its header, if it has one. */
export function newHead(k: Kernel, head: Slot): Slot {
  const { records } = k;
  const header = records.hasHeader(head);
  const slot = k.newInline(header, records.type[head]);
  if (slot === 0) return 0;
  if (header) moveHeader(k, slot, head);
  records.next[slot] = head;
  return slot;
}

/** `m_move_pkthdr` and `m_dup_pkthdr`, whose receiver may have had a life before. */
export function handHeader(k: Kernel, to: Slot, from: Slot, move: boolean): boolean {
  const { records } = k;
  requireReceiver(k, to, from);
  k.allocator.dropDetails(to);
  records.flags[to] &= ~k.profile.headerFlags;
  if (!records.isExternal(to)) {
    records.base[to] = records.home[to] + k.headerBytes;
    records.data[to] = records.base[to];
  }
  if (records.isSealed(to) && (records.flags[from] & M_RDONLY) === 0) {
    k.pool.hasDelicateBuffers = true;
  }
  if (!move) return copyHeader(k, to, from);
  moveHeader(k, to, from);
  return true;
}

function requireReceiver(k: Kernel, to: Slot, from: Slot): void {
  const { records } = k;
  requireApart(k, to, from);
  requireHeader(k, from, "no header", "the giver");
  requireMapped(k, to);
  if (records.isExternal(to) && !k.profile.externalTakesHeader) {
    const rule = "the receiver must be inline, but it has external storage";
    throw k.hazard("header on external storage", rule);
  }
  if (!records.isExternal(to) && records.len[to] > 0) {
    const holds = plural(records.len[to], "byte");
    throw k.hazard("header over data", `an inline receiver must be empty, but it holds ${holds}`);
  }
}
