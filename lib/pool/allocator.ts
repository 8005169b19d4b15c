// Hands out buffers and storage from the zones, within the budget.
import { InputError, invariant } from "../base/errors.ts";
import { formatCount } from "../base/format.ts";
import type { Arena } from "./arena.ts";
import { Faults } from "./faults.ts";
import { type PacketTag, TAG_OVERHEAD_BYTES } from "./header.ts";
import {
  DETAILED,
  EXPOSED,
  FOREIGN,
  type ForeignStorage,
  M_EXT,
  QUEUED,
  Records,
  type Slot,
  type Store,
} from "./records.ts";
import { Peak, type PoolClock, Zone, type ZoneName } from "./zone.ts";

/** Who allocated a buffer: a call's name, or whatever the pool's `label` was. */
export type Origin = string | object;

/** How many freed buffers are kept from reuse because a chain may still link to them. */
export const QUARANTINE_BUFFERS = 256;

export class Allocator {
  declare readonly arena: Arena;
  declare readonly records: Records;
  declare readonly budgetBytes: number;
  /** The ledger, by slot; null where it is switched off. */
  declare readonly origins: Origin[] | null;
  readonly zones: Zone[] = [];
  readonly foreignZone: Zone = this.zone("ext", 0, 0);
  readonly tagZone: Zone = this.zone("tag", 0, 0);
  readonly faults: Faults = new Faults();
  readonly peak: Peak = new Peak();
  /** Each tag in use, and whether a header owns it. */
  readonly tags: Map<PacketTag, boolean> = new Map();
  clock: PoolClock | null = null;
  label: Origin | null = null;
  /** The call that is running, and whether its allocations may wait. */
  call = "";
  mayWait = false;
  /** An allocation that may wait found the budget spent. */
  starved = false;
  /** Some chain may link to a freed buffer, so calls must look before they walk. */
  mayDangle = false;
  usedBytes = 0;
  allocatedBuffers = 0;
  slotsCarved = 0;
  storesCarved = 0;
  #quarantine: Slot[] = [];

  constructor(arena: Arena, capacity: number, budgetBytes: number, ledger: boolean) {
    this.arena = arena;
    this.records = new Records(capacity, arena.bytes);
    this.budgetBytes = budgetBytes;
    this.origins = ledger ? [""] : null;
  }

  /** The zone of this name and size, which is made on first use. */
  zone(name: ZoneName, blockBytes: number, costBytes: number): Zone {
    const known = this.zones.find((zone) => zone.name === name && zone.blockBytes === blockBytes);
    if (known !== undefined) return known;
    this.zones.push(new Zone(this.zones.length, name, blockBytes, costBytes));
    return this.zones[this.zones.length - 1];
  }

  /** Counts one allocation, and says whether it succeeds. The caller then takes what it asked for. */
  admits(zone: Zone, costBytes: number): boolean {
    const struck = this.faults.armed && !this.mayWait && this.faults.strike();
    if (!struck && this.usedBytes + costBytes <= this.budgetBytes) return true;
    zone.denied++;
    if (this.mayWait) this.starved = true;
    return false;
  }

  /** What `admits` would say, without counting. */
  wouldAdmit(costBytes: number): boolean {
    const struck = !this.mayWait && this.faults.nextFailure === 1;
    return !struck && this.usedBytes + costBytes <= this.budgetBytes;
  }

  /** An empty buffer whose storage is its own block, less `headerBytes` at the front. */
  takeBuffer(zone: Zone, flags: number, type: number, headerBytes: number): Slot {
    const { records } = this;
    const slot = zone.freeTop !== 0 ? zone.freeTop : this.#carveSlot(zone);
    zone.freeTop = records.next[slot];
    this.#charge(zone, zone.costBytes);
    const home = records.home[slot];
    records.handle[slot] = (records.slotMask + 1 - records.handle[slot]) & 0x7fffffff;
    records.next[slot] = 0;
    records.base[slot] = home + headerBytes;
    records.data[slot] = home + headerBytes;
    records.end[slot] = home + zone.blockBytes;
    records.len[slot] = 0;
    records.pktlen[slot] = 0;
    records.flags[slot] = flags;
    records.type[slot] = type;
    records.serial[slot] = ++this.allocatedBuffers;
    if (this.origins !== null) this.origins[slot] = this.label ?? this.call;
    return slot;
  }

  /** Gives an inline buffer a block of `zone` as its storage. */
  attachBlock(slot: Slot, zone: Zone, kind: number): void {
    const store = this.#takeStore(zone, kind, zone.costBytes);
    this.#point(slot, store, this.records.storeAddress[store], zone.blockBytes, M_EXT);
  }

  attachForeign(slot: Slot, storage: ForeignStorage, kind: number): void {
    const store = this.#takeStore(this.foreignZone, kind, storage.costBytes);
    this.records.foreign[store] = storage;
    this.#point(slot, store, 0, storage.bytes.length, M_EXT | FOREIGN);
  }

  /** Frees one buffer, and gives the one that followed it. */
  freeBuffer(slot: Slot): Slot {
    const { records } = this;
    const handle = records.handle[slot];
    invariant(handle > 0, "a buffer is freed once");
    const following = records.next[slot];
    const store = records.store[slot];
    const zone = this.zones[records.zone[slot]];
    records.handle[slot] = -handle;
    zone.inUse--;
    this.usedBytes -= zone.costBytes;
    if ((records.flags[slot] & (DETAILED | EXPOSED | QUEUED)) === 0) this.#recycle(slot, zone);
    else this.#retire(slot, zone);
    if (store !== 0) {
      records.store[slot] = 0;
      this.dropReference(store);
    }
    return following;
  }

  freeChain(head: Slot): void {
    let slot = head;
    while (slot !== 0) slot = this.freeBuffer(slot);
  }

  dropReference(store: Store): void {
    const { records } = this;
    invariant(records.refs[store] > 0, "storage in use has a reference");
    if (--records.refs[store] > 0) return;
    const zone = this.zones[records.storeZone[store]];
    records.nextFreeStore[store] = zone.freeTop;
    zone.freeTop = store;
    zone.inUse--;
    this.usedBytes -= zone.costBytes;
    if (zone === this.foreignZone) this.#releaseForeign(store);
  }

  /** One allocation. The tag's data is zeroed. */
  takeTag(cookie: number, type: number, lengthBytes: number): PacketTag | null {
    if (!this.admits(this.tagZone, TAG_OVERHEAD_BYTES + lengthBytes)) return null;
    this.#charge(this.tagZone, TAG_OVERHEAD_BYTES + lengthBytes);
    const tag = { cookie, type, data: new Uint8Array(lengthBytes) };
    this.tags.set(tag, false);
    return tag;
  }

  freeTag(tag: PacketTag): void {
    invariant(this.tags.delete(tag), "a tag is freed once");
    this.tagZone.inUse--;
    this.usedBytes -= TAG_OVERHEAD_BYTES + tag.data.length;
  }

  /** Blanks a header's details, and frees its tags. */
  dropDetails(slot: Slot): void {
    const tags = this.records.detailsOf(slot)?.tags;
    while (tags !== undefined && tags.length > 0) this.freeTag(tags.pop()!);
    this.records.flags[slot] &= ~DETAILED;
  }

  /** Frees everything, and forgets that it was ever used. */
  reset(): void {
    for (let slot = 1; slot <= this.slotsCarved; slot++) {
      if (this.records.handle[slot] > 0) this.freeBuffer(slot);
    }
    for (const zone of this.zones) zone.reset();
    if (this.tags.size > 0) this.tags.clear();
    this.arena.reset();
    this.faults.stop();
    this.peak.raise(0, null);
    this.#quarantine = [];
    this.label = null;
    this.starved = this.mayDangle = false;
    this.usedBytes =
      this.allocatedBuffers =
      this.slotsCarved =
      this.storesCarved =
        0;
  }

  #charge(zone: Zone, costBytes: number): void {
    this.usedBytes += costBytes;
    if (++zone.inUse > zone.peak.value) zone.peak.raise(zone.inUse, this.clock);
    if (this.usedBytes > this.peak.value) this.peak.raise(this.usedBytes, this.clock);
  }

  #takeStore(zone: Zone, kind: number, costBytes: number): Store {
    const { records } = this;
    const store = zone.freeTop !== 0 ? zone.freeTop : this.#carveStore(zone);
    zone.freeTop = records.nextFreeStore[store];
    this.#charge(zone, costBytes);
    records.refs[store] = 1;
    records.storeKind[store] = kind;
    return store;
  }

  #point(slot: Slot, store: Store, address: number, sizeBytes: number, flags: number): void {
    const { records } = this;
    records.store[slot] = store;
    records.base[slot] = address;
    records.data[slot] = address;
    records.end[slot] = address + sizeBytes;
    records.flags[slot] |= flags;
  }

  #recycle(slot: Slot, zone: Zone): void {
    this.records.next[slot] = zone.freeTop;
    zone.freeTop = slot;
  }

  #retire(slot: Slot, zone: Zone): void {
    this.dropDetails(slot);
    this.records.nextPacket[slot] = 0;
    if ((this.records.flags[slot] & EXPOSED) === 0) return this.#recycle(slot, zone);
    this.mayDangle = true;
    if (this.#quarantine.push(slot) <= QUARANTINE_BUFFERS) return;
    const oldest = this.#quarantine.shift()!;
    this.#recycle(oldest, this.zones[this.records.zone[oldest]]);
  }

  #releaseForeign(store: Store): void {
    const { costBytes, release } = this.records.foreign[store]!;
    this.records.foreign[store] = null;
    this.usedBytes -= costBytes;
    release?.();
  }

  #carveSlot(zone: Zone): Slot {
    const { records } = this;
    const slot = this.#nextRow(this.slotsCarved);
    records.home[slot] = this.arena.carve(zone.blockBytes);
    records.handle[slot] ||= -slot;
    records.zone[slot] = zone.index;
    records.next[slot] = 0;
    records.details[slot] ??= null;
    zone.carved++;
    return this.slotsCarved = slot;
  }

  #carveStore(zone: Zone): Store {
    const { records } = this;
    const store = this.#nextRow(this.storesCarved);
    records.storeAddress[store] = this.arena.carve(zone.blockBytes);
    records.storeZone[store] = zone.index;
    records.nextFreeStore[store] = 0;
    records.foreign[store] = null;
    zone.carved++;
    return this.storesCarved = store;
  }

  #nextRow(row: number): number {
    if (row + 1 < this.records.capacity) return row + 1;
    const remedy = "use larger cells or fragments, or a smaller pool";
    throw new InputError(`Cannot hold more than ${formatCount(row)} buffers at once: ${remedy}`);
  }
}
