// `m_split`: cutting a chain in two. A failure leaves it as it was.
import type { Slot } from "../pool/records.ts";
import { endPosition, type Kernel } from "./kernel.ts";
import { requireNoInnerHeader, requirePktlenCovers } from "./requires.ts";
import { reach } from "./trim.ts";

export function split(k: Kernel, head: Slot, length: number): Slot {
  const { records } = k;
  const slot = reach(k, head, length);
  if (slot === 0) return 0;
  const kept = k.position;
  const header = records.hasHeader(head);
  const following = records.next[slot];
  requirePktlenCovers(k, head, length);

  let rest = following;
  if (header || kept < records.len[slot]) {
    rest = header ? packetFrom(k, slot, kept) : bytesFrom(k, slot, kept, false);
    if (rest === 0) return 0;
    records.next[records.last(rest)] = following;
  } else {
    requireNoInnerHeader(k, following);
  }
  if (header) divideHeader(k, head, rest, length);
  records.len[slot] = kept;
  records.next[slot] = 0;
  return rest;
}

/** The start of a new packet, holding the bytes of `slot` from `kept` on. */
function packetFrom(k: Kernel, slot: Slot, kept: number): Slot {
  const { records, profile } = k;
  const beyond = records.len[slot] - kept;
  if (beyond === 0 && profile.splitsBareAtBoundary) return k.newInline(true, records.type[slot]);
  const fitsHead = records.isExternal(slot) ? !records.isUnmapped(slot) : beyond <= profile.MHLEN;
  if (fitsHead) return bytesFrom(k, slot, kept, true);

  const head = k.newInline(true, records.type[slot]);
  if (head === 0) return 0;
  records.data[head] += endPosition(profile.MHLEN, 0);
  records.next[head] = bytesFrom(k, slot, kept, false);
  return records.next[head] === 0 ? k.abandon(head) : head;
}

/** One new buffer with the bytes of `slot` from `kept` on: shared if external, else copied. */
function bytesFrom(k: Kernel, slot: Slot, kept: number, header: boolean): Slot {
  const { records } = k;
  const beyond = records.len[slot] - kept;
  const added = k.newInline(header, records.type[slot]);
  if (added === 0) return 0;
  if (records.isExternal(slot)) {
    k.share(added, slot, kept, beyond);
  } else {
    records.data[added] += endPosition(records.size(added), beyond);
    k.appendFrom(added, slot, kept, beyond);
  }
  return added;
}

/** The new header takes the rest of the length, and only the interface besides. */
function divideHeader(k: Kernel, head: Slot, rest: Slot, length: number): void {
  const { records } = k;
  records.pktlen[rest] = records.pktlen[head] - length;
  records.pktlen[head] = length;
  const details = records.detailsOf(head);
  if (details !== null) records.openDetails(rest).rcvif = details.rcvif;
}
