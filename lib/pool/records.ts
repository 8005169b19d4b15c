// The pool's books: a column for each field of a buffer, and of a piece of external storage.
import { BLANK_FIELDS, HeaderDetails } from "./header.ts";

declare const MBUF: unique symbol;
/** A buffer's handle: its record and a generation, so that it goes stale when the buffer is freed. */
export type Mbuf = number & { readonly [MBUF]: true };

/** A buffer's row in the records, from 1. 0 is no buffer. */
export type Slot = number;
/** External storage's row in the records, from 1. 0 is none: the buffer's storage is inline. */
export type Store = number;

// Both kernels give the first two these values. The read-only mark is FreeBSD's flag.
export const M_EXT = 0x1;
export const M_PKTHDR = 0x2;
export const M_RDONLY = 0x8;
/** The bits of `flags` that are the kernel's. Those above are the pool's own. */
export const KERNEL_FLAGS = (1 << 25) - 1;
/** The bytes lie outside the arena. */
export const FOREIGN = 1 << 25;
/** The bytes have no address (`M_EXTPG`). */
export const UNMAPPED = 1 << 26;
/** The header has `details`. */
export const DETAILED = 1 << 27;
/** The caller has held this buffer while another linked to it, so its link may outlive it. */
export const EXPOSED = 1 << 28;
/** `nextPacket` has been set. */
export const QUEUED = 1 << 29;

/** Storage outside the arena. */
export interface ForeignStorage {
  bytes: Uint8Array;
  /** Its owner forbids writing, whatever the buffers' marks say. */
  readOnly: boolean;
  costBytes: number;
  release?: () => void;
  /** For unmapped storage: the bytes of framing before and after its pages. */
  framing?: readonly [number, number];
  /** For a mapped page: the unmapped storage that it holds a reference to. */
  maps?: Store;
}

const COLUMNS = 19;

export class Records {
  declare readonly capacity: number;
  /** The bits of a handle that are its slot. */
  declare readonly slotMask: number;

  /** The buffer's handle while it is in use, and the negative of its last one while it is free. */
  declare readonly handle: Int32Array;
  /** The next buffer of the chain; for a free buffer, of its zone's stack. */
  declare readonly next: Int32Array;
  /** The next packet of a queue, as a handle. */
  declare readonly nextPacket: Int32Array;
  /** Places in `bytesOf(slot)`: where the storage begins, the data begins, and the storage ends. */
  declare readonly base: Int32Array;
  declare readonly data: Int32Array;
  declare readonly end: Int32Array;
  declare readonly len: Int32Array;
  declare readonly flags: Int32Array;
  declare readonly type: Int32Array;
  declare readonly pktlen: Int32Array;
  declare readonly store: Int32Array;
  /** The address of the buffer's own block. */
  declare readonly home: Int32Array;
  declare readonly zone: Int32Array;
  /** Counts the pool's buffers from 1, in the order of their allocation. */
  declare readonly serial: Int32Array;
  readonly details: (HeaderDetails | null)[] = [null];

  declare readonly refs: Int32Array;
  declare readonly storeAddress: Int32Array;
  declare readonly storeZone: Int32Array;
  /** The `EXT_` kind. */
  declare readonly storeKind: Int32Array;
  declare readonly nextFreeStore: Int32Array;
  readonly foreign: (ForeignStorage | null)[] = [null];

  declare readonly arena: Uint8Array;

  constructor(capacity: number, arena: Uint8Array) {
    this.capacity = capacity;
    this.slotMask = (1 << (32 - Math.clz32(capacity))) - 1;
    this.arena = arena;
    // The odd gap keeps one record's fields from all falling into one set of the cache.
    const columnBytes = ((capacity | 1023) + 1 + 48) * 4;
    const memory = new ArrayBuffer(columnBytes * COLUMNS);
    let made = 0;
    const column = () => new Int32Array(memory, columnBytes * made++, capacity);
    this.handle = column();
    this.next = column();
    this.nextPacket = column();
    this.base = column();
    this.data = column();
    this.end = column();
    this.len = column();
    this.flags = column();
    this.type = column();
    this.pktlen = column();
    this.store = column();
    this.home = column();
    this.zone = column();
    this.serial = column();
    this.refs = column();
    this.storeAddress = column();
    this.storeZone = column();
    this.storeKind = column();
    this.nextFreeStore = column();
    // No handle matches the slot that stands for no buffer.
    this.handle[0] = -1;
  }

  hasHeader(slot: Slot): boolean {
    return (this.flags[slot] & M_PKTHDR) !== 0;
  }

  isExternal(slot: Slot): boolean {
    return this.store[slot] !== 0;
  }

  isUnmapped(slot: Slot): boolean {
    return (this.flags[slot] & UNMAPPED) !== 0;
  }

  isShared(slot: Slot): boolean {
    return this.refs[this.store[slot]] > 1;
  }

  isWritable(slot: Slot): boolean {
    return (this.flags[slot] & (M_RDONLY | UNMAPPED)) === 0 && !this.isShared(slot);
  }

  /** Whether the storage was attached read-only, which holds even if the buffer lost its mark. */
  isSealed(slot: Slot): boolean {
    return (this.flags[slot] & FOREIGN) !== 0 && this.foreign[this.store[slot]]!.readOnly;
  }

  size(slot: Slot): number {
    return this.end[slot] - this.base[slot];
  }

  offset(slot: Slot): number {
    return this.data[slot] - this.base[slot];
  }

  /** The bytes between the data and the end of the storage, writable or not. */
  tailroom(slot: Slot): number {
    return this.end[slot] - this.data[slot] - this.len[slot];
  }

  leadingSpace(slot: Slot): number {
    return this.isWritable(slot) ? this.offset(slot) : 0;
  }

  trailingSpace(slot: Slot): number {
    return this.isWritable(slot) ? this.tailroom(slot) : 0;
  }

  bytesOf(slot: Slot): Uint8Array {
    return (this.flags[slot] & FOREIGN) === 0 ? this.arena : this.foreign[this.store[slot]]!.bytes;
  }

  /** The sum of a chain's lengths. */
  total(head: Slot): number {
    let total = 0;
    for (let slot = head; slot !== 0; slot = this.next[slot]) total += this.len[slot];
    return total;
  }

  last(head: Slot): Slot {
    let slot = head;
    while (this.next[slot] !== 0) slot = this.next[slot];
    return slot;
  }

  /** The header's details, or null while all are blank. */
  detailsOf(slot: Slot): HeaderDetails | null {
    return (this.flags[slot] & DETAILED) === 0 ? null : this.details[slot];
  }

  /** The header's details, to be written. */
  openDetails(slot: Slot): HeaderDetails {
    const details = this.details[slot] ??= new HeaderDetails();
    if ((this.flags[slot] & DETAILED) === 0) details.copyFields(BLANK_FIELDS);
    this.flags[slot] |= DETAILED;
    return details;
  }
}
