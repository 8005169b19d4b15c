// Adding bytes at either end.
import { plural } from "../base/format.ts";
import type { Slot } from "../pool/records.ts";
import { newHead } from "./header.ts";
import { endPosition, type Kernel } from "./kernel.ts";
import { requireUnsealed } from "./requires.ts";

/** `m_prepend`: a new head of `length` bytes. The packet length is the caller's to mend. */
export function prependBuffer(k: Kernel, head: Slot, length: number): Slot {
  const { records, profile } = k;
  const size = records.hasHeader(head) ? profile.MHLEN : profile.MLEN;
  if (length > size) {
    throw k.hazard("prepend too large", `a new head holds at most ${size} bytes, not ${length}`);
  }
  const slot = newHead(k, head);
  if (slot === 0) return k.abandon(head);
  const alignedIn = profile.prependsInHeaderSize ? profile.MHLEN : size;
  records.data[slot] += Math.max(0, endPosition(alignedIn, length));
  records.len[slot] = length;
  return slot;
}

/** `M_PREPEND` */
export function prepend(k: Kernel, head: Slot, length: number): Slot {
  const { records } = k;
  let slot = head;
  if (records.leadingSpace(head) >= length) {
    requireUnsealed(k, head, length);
    records.data[head] -= length;
    records.len[head] += length;
  } else {
    slot = prependBuffer(k, head, length);
    if (slot === 0) return 0;
  }
  k.growPacket(slot, length);
  return slot;
}

/** `put`: what a driver does when it writes behind the data and adds to the lengths. */
export function put(k: Kernel, head: Slot, bytes: Uint8Array): void {
  const last = k.records.last(head);
  const space = k.records.trailingSpace(last);
  if (bytes.length > space) {
    const has = k.records.isWritable(last) ? `it has ${space}` : "it is not writable";
    const needs = `${plural(bytes.length, "byte")} of trailing space`;
    throw k.hazard("no room", `the last buffer must have ${needs}, but ${has}`);
  }
  append(k, head, bytes);
}

/** `m_append`. After a failure the chain keeps the bytes that fitted. */
export function append(k: Kernel, head: Slot, bytes: Uint8Array): boolean {
  const last = k.records.last(head);
  const fitting = Math.min(bytes.length, k.records.trailingSpace(last));
  requireUnsealed(k, last, fitting);
  const stored = appendBytes(k, last, bytes, 0);
  k.growPacket(head, stored);
  return stored === bytes.length;
}

/** Stores `bytes` from `start` on in trailing space and new inline buffers, and says how many. */
export function appendBytes(k: Kernel, last: Slot, bytes: Uint8Array, start: number): number {
  const { records } = k;
  let done = start;
  for (let slot = last; slot !== 0; slot = records.next[slot]) {
    const count = Math.min(bytes.length - done, records.trailingSpace(slot));
    k.write(slot, records.len[slot], bytes, done, count);
    records.len[slot] += count;
    done += count;
    if (done < bytes.length) records.next[slot] = k.newInline(false, records.type[slot]);
  }
  return done - start;
}
