// `m_copyback`: overwriting bytes in place, and growing the chain where it ends too soon.
import { M_RDONLY, type Slot } from "../pool/records.ts";
import { appendBytes } from "./grow.ts";
import type { HazardError } from "./hazards.ts";
import type { Kernel } from "./kernel.ts";
import { requireLengthFits, requireUnsealed } from "./requires.ts";

/** Overwrites as much of a range as lies in the chain, and says how much that is. */
export function writeRange(
  k: Kernel,
  head: Slot,
  off: number,
  bytes: Uint8Array,
  start: number,
  length: number,
): number {
  const { len, next } = k.records;
  let done = 0;
  let slot = k.seek(head, off);
  for (let skip = k.position; done < length && slot !== 0; slot = next[slot]) {
    const count = Math.min(length - done, len[slot] - skip);
    k.write(slot, skip, bytes, start + done, count);
    done += count;
    skip = 0;
  }
  return done;
}

/** Every byte of the range that exists must be the chain's own to change. */
export function requireWritable(k: Kernel, head: Slot, off: number, length: number): void {
  const { records } = k;
  let slot = k.seek(head, off);
  let skip = k.position;
  for (let done = 0; done < length && slot !== 0; slot = records.next[slot]) {
    const count = Math.min(length - done, records.len[slot] - skip);
    if (count > 0) requireOwn(k, slot, off + done);
    done += count;
    skip = 0;
  }
}

function requireOwn(k: Kernel, slot: Slot, place: number): void {
  const { flags, refs, store } = k.records;
  if ((flags[slot] & M_RDONLY) !== 0) {
    const rule = `byte ${place} must be writable, but its buffer is read-only`;
    throw k.hazard("write to read-only storage", rule);
  }
  if (k.records.isShared(slot)) {
    const rule = `byte ${place} must be writable, but ${
      refs[store[slot]]
    } buffers share its storage`;
    throw k.hazard("write to shared storage", rule);
  }
  requireUnsealed(k, slot, 1);
}

function emptyWrite(k: Kernel, off: number, total: number): HazardError {
  const figures = `it is at ${off} and the chain ends at ${total}`;
  return k.hazard(
    "empty write past the end",
    `an empty write must lie in the chain, but ${figures}`,
  );
}

function raisePktlen(k: Kernel, head: Slot, length: number): void {
  const { pktlen } = k.records;
  if (k.records.hasHeader(head) && pktlen[head] < length) pktlen[head] = length;
}

/** FreeBSD's, which grows by inline buffers. */
export function copybackInline(k: Kernel, head: Slot, off: number, bytes: Uint8Array): void {
  const { records } = k;
  const total = records.total(head);
  const last = records.last(head);
  requireLengthFits(k, off + bytes.length);
  if (off > total) return copybackPastEnd(k, head, off, bytes, total);
  requireWritable(k, head, off, bytes.length);
  if (off + bytes.length > total) requireUnsealed(k, last, records.trailingSpace(last));
  const overwritten = writeRange(k, head, off, bytes, 0, bytes.length);
  const added = appendBytes(k, last, bytes, overwritten);
  raisePktlen(k, head, off + overwritten + added);
}

/** The gap and the data go into new buffers as one run, and the trailing space stays unused. */
function copybackPastEnd(k: Kernel, head: Slot, off: number, bytes: Uint8Array, total: number) {
  const { records } = k;
  if (bytes.length === 0 && records.hasHeader(head) && k.allocator.wouldAdmit(k.mbufs.costBytes)) {
    throw emptyWrite(k, off, total);
  }
  const added = addZeros(k, records.last(head), off + bytes.length - total, false);
  writeRange(k, head, off, bytes, 0, bytes.length);
  if (added > 0) raisePktlen(k, head, total + added);
}

/** NetBSD's, which grows by clusters where they pay. */
export function copybackClustered(k: Kernel, head: Slot, off: number, bytes: Uint8Array): void {
  const { records } = k;
  const end = off + bytes.length;
  let total = records.total(head);
  requireLengthFits(k, end);
  if (bytes.length === 0 && off > total) throw emptyWrite(k, off, total);
  requireWritable(k, head, off, bytes.length);
  if (total < end) {
    const last = records.last(head);
    const isBare = !records.isExternal(last) && records.len[last] === 0;
    if (isBare && end - total >= k.profile.MINCLSIZE) k.attachCluster(last);
    total += padWithZeros(k, last, end - total);
    total += addZeros(k, last, end - total, true);
  }
  writeRange(k, head, off, bytes, 0, bytes.length);
  raisePktlen(k, head, Math.min(end, total));
}

/** Fills up to `wanted` bytes of trailing space, and says how many. */
function padWithZeros(k: Kernel, slot: Slot, wanted: number): number {
  const { records } = k;
  const count = Math.min(wanted, records.trailingSpace(slot));
  const start = records.data[slot] + records.len[slot];
  records.bytesOf(slot).fill(0, start, start + count);
  records.len[slot] += count;
  return count;
}

/** Adds buffers of zeros until there are `wanted` or an allocation fails, and says how many. */
function addZeros(k: Kernel, last: Slot, wanted: number, useClusters: boolean): number {
  const { next, type } = k.records;
  let added = 0;
  for (let tail = last; added < wanted; tail = next[tail]) {
    const cluster = useClusters && wanted - added >= k.profile.MINCLSIZE;
    next[tail] = k.newBuffer(cluster, false, type[tail]);
    if (next[tail] === 0) break;
    added += padWithZeros(k, next[tail], wanted - added);
  }
  return added;
}
