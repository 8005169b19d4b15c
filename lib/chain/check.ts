// The chain checker. It trusts nothing in the records, and words each fault that it finds.
import { plural } from "../base/format.ts";
import type { Origin } from "../pool/allocator.ts";
import { TAG_OVERHEAD_BYTES } from "../pool/header.ts";
import { M_EXT, type Slot } from "../pool/records.ts";
import { storeName } from "../pool/statistics.ts";
import type { Kernel } from "./kernel.ts";

export interface CheckOptions {
  /** Accepts a packet length that differs from the chain's, as `m_prepend` and `m_cat` leave it. */
  allowStale?: boolean;
  /** Words an origin that is not a string, for the report of leaks. */
  describe?: (origin: object) => string;
}

/** Lengths, bounds, headers and links. `seen` gathers the buffers, to find one that is met twice. */
export function checkChain(
  k: Kernel,
  head: Slot,
  options: CheckOptions,
  seen: Set<Slot>,
): string[] {
  const { records } = k;
  const faults: string[] = [];
  let total = 0;
  for (let slot = head; slot !== 0; slot = records.next[slot]) {
    if (!(records.handle[slot] > 0)) return [...faults, "A chain links to a buffer that is free"];
    if (seen.has(slot)) {
      return [...faults, `${nameOf(k, slot)} is met twice: in a cycle, or in two chains`];
    }
    seen.add(slot);
    const fault = bufferFault(k, slot, slot === head);
    if (fault !== null) faults.push(`${nameOf(k, slot)} ${fault}`);
    total += records.len[slot];
  }
  const pktlen = records.hasHeader(head) ? records.pktlen[head] : total;
  if (pktlen < 0 || (pktlen !== total && !options.allowStale)) {
    faults.push(
      `${nameOf(k, head)} has pktlen ${pktlen}, but its chain has ${plural(total, "byte")}`,
    );
  }
  return faults;
}

function nameOf(k: Kernel, slot: Slot): string {
  return `Buffer ${k.records.serial[slot]}`;
}

function bufferFault(k: Kernel, slot: Slot, isHead: boolean): string | null {
  const { records, profile } = k;
  const length = records.len[slot];
  const offset = records.offset(slot);
  const size = records.size(slot);
  const external = records.isExternal(slot);
  const header = records.hasHeader(slot);
  if (length < 0) return `has the length ${length}`;
  if (offset < 0 || offset + length > size) {
    return `has ${plural(length, "byte")} at offset ${offset}, outside its storage of ${size}`;
  }
  if (external !== ((records.flags[slot] & M_EXT) !== 0)) {
    return "has M_EXT at odds with its storage";
  }
  if (external && records.refs[records.store[slot]] < 1) return "points to storage that is free";
  if (!external && size !== (header ? profile.MHLEN : profile.MLEN)) {
    return `has ${size} bytes of inline storage ${header ? "with" : "without"} a header`;
  }
  if (header && !isHead && !profile.allowsInnerHeaders) return "has a packet header in mid-chain";
  if (header && records.isUnmapped(slot)) return "is unmapped, yet has a packet header";
  return null;
}

/** Every chain, and what only all of them together show: leaks, references and the budget. */
export function checkPool(k: Kernel, heads: readonly Slot[], options: CheckOptions): string[] {
  const seen = new Set<Slot>();
  const faults = heads.flatMap((head) => checkChain(k, head, options, seen));
  return [...faults, ...leaks(k, seen, options), ...bookFaults(k)];
}

function leaks(k: Kernel, owned: Set<Slot>, { describe = String }: CheckOptions): string[] {
  const { allocator, records } = k;
  const word = (origin: Origin) => typeof origin === "string" ? origin : describe(origin);
  const faults: string[] = [];
  for (let slot = 1; slot <= allocator.slotsCarved; slot++) {
    if (records.handle[slot] < 0 || owned.has(slot)) continue;
    const what = `${storeName(allocator, slot)}, ${plural(records.len[slot], "byte")}`;
    const origin = allocator.origins === null
      ? ""
      : `, allocated by ${word(allocator.origins[slot])}`;
    faults.push(`${nameOf(k, slot)} (${what}) leaked${origin}`);
  }
  for (const [tag, isOwned] of allocator.tags) {
    if (!isOwned) faults.push(`A tag of type ${tag.type} leaked: no header owns it`);
  }
  return faults;
}

function bookFaults(k: Kernel): string[] {
  const { allocator, records } = k;
  const holders: number[] = new Array(allocator.storesCarved + 1).fill(0);
  const faults: string[] = [];
  let costBytes = 0;
  for (let slot = 1; slot <= allocator.slotsCarved; slot++) {
    if (records.handle[slot] < 0) continue;
    holders[records.store[slot]]++;
    costBytes += allocator.zones[records.zone[slot]].costBytes;
    for (const tag of records.detailsOf(slot)?.tags ?? []) {
      costBytes += TAG_OVERHEAD_BYTES + tag.data.length;
    }
  }
  for (const [tag, isOwned] of allocator.tags) {
    if (!isOwned) costBytes += TAG_OVERHEAD_BYTES + tag.data.length;
  }
  for (let store = 1; store < holders.length; store++) holders[records.foreign[store]?.maps ?? 0]++;
  for (let store = 1; store < holders.length; store++) {
    const zone = allocator.zones[records.storeZone[store]];
    if (holders[store] > 0) costBytes += records.foreign[store]?.costBytes ?? zone.costBytes;
    if (holders[store] === records.refs[store]) continue;
    const counted = plural(records.refs[store], "reference");
    faults.push(`Storage (${zone.name}) counts ${counted}, but has ${holders[store]}`);
  }
  if (costBytes !== allocator.usedBytes) {
    faults.push(`The pool counts ${allocator.usedBytes} bytes in use, but holds ${costBytes}`);
  }
  return faults;
}
