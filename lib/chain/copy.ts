// Copies that mirror their source, buffer for buffer.
import type { Slot } from "../pool/records.ts";
import { INT_MAX } from "./constants.ts";
import { copyHeader } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { requireHeader, requireRange } from "./requires.ts";

/** `m_copym`, or with `deep` NetBSD's `m_dup`, which copies external bytes in place of sharing them. */
export function copyRange(k: Kernel, head: Slot, off: number, length: number, deep: boolean): Slot {
  const all = length === k.profile.M_COPYALL;
  requireRange(k, head, off, all ? 0 : length);
  const header = off === 0 && k.records.hasHeader(head);
  const first = k.seek(head, off);
  const copy = mirror(k, first, k.position, all ? INT_MAX : length, header, deep, 0);
  if (copy !== 0 && header && !all) k.records.pktlen[copy] = length;
  return copy;
}

/** `m_copypacket` */
export function copyPacket(k: Kernel, head: Slot): Slot {
  requireHeader(k, head, "data taken for a header");
  const headOffset = k.profile.copyKeepsOffset ? k.records.offset(head) : 0;
  return mirror(k, head, 0, INT_MAX, true, false, headOffset);
}

/** Copies up to `length` bytes, from `position` in `first`. An inline head goes to `headOffset`. */
function mirror(
  k: Kernel,
  first: Slot,
  position: number,
  length: number,
  header: boolean,
  deep: boolean,
  headOffset: number,
): Slot {
  const { records } = k;
  const { len, next } = records;
  let head = 0;
  let tail = 0;
  let source = first;
  let skip = position;
  for (let left = length; left > 0 && source !== 0;) {
    const slot = k.newInline(header && head === 0, records.type[source]);
    if (slot === 0) return k.abandon(head);
    if (head === 0) head = slot;
    else next[tail] = slot;
    tail = slot;
    if (header && slot === head && !copyHeader(k, slot, first)) return k.abandon(head);

    const wanted = Math.min(left, len[source] - skip);
    if (!records.isExternal(source)) {
      if (slot === head) records.data[slot] += headOffset;
      k.appendFrom(slot, source, skip, wanted);
    } else if (deep) {
      // Where only the cluster is refused, the inline storage serves.
      k.attachCluster(slot);
      k.appendFrom(slot, source, skip, Math.min(wanted, records.size(slot)));
    } else {
      k.share(slot, source, skip, wanted);
    }
    left -= len[slot];
    skip += len[slot];
    if (skip === len[source]) {
      source = next[source];
      skip = 0;
    }
  }
  return head;
}
