// A chain as plain data.
import { KERNEL_FLAGS, M_RDONLY, type Slot } from "../pool/records.ts";
import { storeName } from "../pool/statistics.ts";
import { FREEBSD_FLAGS } from "./constants.ts";
import type { Kernel } from "./kernel.ts";

export interface BufferInfo {
  /** Its place among the pool's allocations, from 1. */
  id: number;
  /** `inline`, `cluster`, `jumbop`, `jumbo9`, `jumbo16`, `ext`, `cell` or `piece`. */
  store: string;
  /** The same for buffers that share storage. 0 for inline storage. */
  storageId: number;
  size: number;
  off: number;
  len: number;
  pkthdr: boolean;
  refs: number;
  writable: boolean;
  readOnly: boolean;
  unmapped: boolean;
  flags: number;
  type: number;
}

export function inspect(k: Kernel, head: Slot): BufferInfo[] {
  const { records } = k;
  const buffers: BufferInfo[] = [];
  for (let slot = head; slot !== 0; slot = records.next[slot]) {
    const storageId = records.store[slot];
    buffers.push({
      id: records.serial[slot],
      store: storeName(k.allocator, slot),
      storageId,
      size: records.size(slot),
      off: records.offset(slot),
      len: records.len[slot],
      pkthdr: records.hasHeader(slot),
      refs: storageId === 0 ? 1 : records.refs[storageId],
      writable: records.isWritable(slot),
      readOnly: (records.flags[slot] & M_RDONLY) !== 0,
      unmapped: records.isUnmapped(slot),
      flags: flagsOf(k, slot),
      type: records.type[slot],
    });
  }
  return buffers;
}

/** `m_flags` as the profile's kernel has it. */
export function flagsOf(k: Kernel, slot: Slot): number {
  const { records, profile } = k;
  // NetBSD keeps read-only with the storage, so its buffers show no such flag.
  let flags = records.flags[slot] & KERNEL_FLAGS & (profile.headerFlags | ~M_RDONLY);
  if (records.isUnmapped(slot)) flags |= FREEBSD_FLAGS.M_EXTPG;
  if (records.isExternal(slot) && records.storeZone[records.store[slot]] === k.clusters.index) {
    flags |= profile.clusterFlag;
  }
  return flags;
}
