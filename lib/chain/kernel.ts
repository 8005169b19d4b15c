// What every call works with: a pool, a profile, and the few steps that all of them share.
import type { Allocator } from "../pool/allocator.ts";
import type { Arena } from "../pool/arena.ts";
import type { Pool } from "../pool/pool.ts";
import {
  FOREIGN,
  M_EXT,
  M_PKTHDR,
  M_RDONLY,
  type Records,
  type Slot,
  UNMAPPED,
} from "../pool/records.ts";
import type { Zone } from "../pool/zone.ts";
import { EXT_CLUSTER, EXT_PACKET, MCLBYTES } from "./constants.ts";
import { HazardError, type HazardKind } from "./hazards.ts";
import type { Profile } from "./profile.ts";

export class Kernel {
  declare readonly pool: Pool;
  declare readonly profile: Profile;
  declare readonly allocator: Allocator;
  declare readonly records: Records;
  declare readonly arena: Arena;
  declare readonly mbufs: Zone;
  declare readonly clusters: Zone;
  /** The inline storage that a packet header takes. */
  declare readonly headerBytes: number;
  /** The second result of a call that finds a place: the position in the buffer that it gives. */
  position = 0;

  constructor(pool: Pool, profile: Profile) {
    this.pool = pool;
    this.profile = profile;
    this.allocator = pool.allocator;
    this.records = pool.allocator.records;
    this.arena = pool.allocator.arena;
    this.mbufs = pool.allocator.zone("mbuf", profile.MLEN, profile.MSIZE);
    this.clusters = pool.allocator.zone("cluster", MCLBYTES, MCLBYTES);
    this.headerBytes = profile.MLEN - profile.MHLEN;
  }

  /** The error that refuses the running call. */
  hazard(kind: HazardKind, rule: string): HazardError {
    return new HazardError(this.profile, this.allocator.call, kind, rule);
  }

  /** An empty inline buffer, or 0. */
  newInline(header: boolean, type: number): Slot {
    if (!this.allocator.admits(this.mbufs, this.mbufs.costBytes)) return 0;
    const headerBytes = header ? this.headerBytes : 0;
    return this.allocator.takeBuffer(this.mbufs, header ? M_PKTHDR : 0, type, headerBytes);
  }

  /** An empty buffer with a cluster, or 0. */
  newCluster(header: boolean, type: number): Slot {
    if (!this.profile.pairsClusters) {
      return this.newExternal(header, type, this.clusters, EXT_CLUSTER);
    }
    const { allocator, mbufs, clusters } = this;
    if (!allocator.admits(clusters, mbufs.costBytes + clusters.costBytes)) return 0;
    const slot = allocator.takeBuffer(mbufs, header ? M_PKTHDR : 0, type, 0);
    allocator.attachBlock(slot, clusters, EXT_PACKET);
    return slot;
  }

  newBuffer(cluster: boolean, header: boolean, type: number): Slot {
    return cluster ? this.newCluster(header, type) : this.newInline(header, type);
  }

  /** A buffer and then a block of `zone`: two allocations. */
  newExternal(header: boolean, type: number, zone: Zone, kind: number): Slot {
    const slot = this.newInline(header, type);
    if (slot === 0 || this.attach(slot, zone, kind)) return slot;
    return this.abandon(slot);
  }

  attach(slot: Slot, zone: Zone, kind: number): boolean {
    if (!this.allocator.admits(zone, zone.costBytes)) return false;
    this.allocator.attachBlock(slot, zone, kind);
    return true;
  }

  attachCluster(slot: Slot): boolean {
    return this.attach(slot, this.clusters, EXT_CLUSTER);
  }

  /** Frees a chain on the way out of a call that fails. */
  abandon(head: Slot): 0 {
    this.allocator.freeChain(head);
    return 0;
  }

  /** Points the empty inline buffer `to` at `count` of the bytes of `from`, from `skip` on. */
  share(to: Slot, from: Slot, skip: number, count: number): void {
    const { store, refs, base, data, end, len, flags } = this.records;
    store[to] = store[from];
    refs[store[from]]++;
    base[to] = base[from];
    end[to] = end[from];
    data[to] = data[from] + skip;
    len[to] = count;
    flags[to] |= flags[from] & (M_EXT | FOREIGN | UNMAPPED);
    flags[to] |= flags[from] & M_RDONLY;
  }

  insertAfter(slot: Slot, added: Slot): void {
    const { next } = this.records;
    next[added] = next[slot];
    next[slot] = added;
  }

  /** Adds to the packet length, if the head has a header. */
  growPacket(head: Slot, count: number): void {
    if (this.records.hasHeader(head)) this.records.pktlen[head] += count;
  }

  /** Copies `count` of the bytes of `from`, from `skip` on, to the end of the data of `to`. */
  appendFrom(to: Slot, from: Slot, skip: number, count: number): void {
    const { data, len } = this.records;
    this.transfer(to, data[to] + len[to], from, data[from] + skip, count);
    len[to] += count;
  }

  /** Copies between places in two buffers' storage. */
  transfer(to: Slot, toPlace: number, from: Slot, fromPlace: number, count: number): void {
    const { records, arena } = this;
    this.pool.copiedBytes += count;
    if (((records.flags[to] | records.flags[from]) & FOREIGN) === 0) {
      arena.move(toPlace, fromPlace, count);
    } else {
      arena.copy(records.bytesOf(to), toPlace, records.bytesOf(from), fromPlace, count);
    }
  }

  /** Writes the caller's bytes at `position` in a buffer's data. */
  write(slot: Slot, position: number, bytes: Uint8Array, start: number, count: number): void {
    const { records } = this;
    this.pool.copiedBytes += count;
    this.arena.copy(records.bytesOf(slot), records.data[slot] + position, bytes, start, count);
  }

  /** A view of `count` bytes from `position` in a buffer's data. */
  view(slot: Slot, position: number, count: number): Uint8Array {
    const start = this.records.data[slot] + position;
    return this.records.bytesOf(slot).subarray(start, start + count);
  }

  /** Passes over `off` bytes and stops at once, even on an empty buffer. Sets `position`. */
  seek(head: Slot, off: number): Slot {
    const { len, next } = this.records;
    let slot = head;
    let left = off;
    while (left > 0 && slot !== 0 && left >= len[slot]) {
      left -= len[slot];
      slot = next[slot];
    }
    this.position = left;
    return slot;
  }

  /** The buffer that holds byte `off`, or 0 if there is no such byte. Sets `position`. */
  locate(head: Slot, off: number): Slot {
    const { len, next } = this.records;
    let slot = this.seek(head, off);
    while (slot !== 0 && len[slot] === 0) slot = next[slot];
    return slot;
  }
}

/** The offset that leaves `count` bytes at the end of `size`, on a boundary of 8. */
export function endPosition(size: number, count: number): number {
  return (size - count) & ~7;
}
