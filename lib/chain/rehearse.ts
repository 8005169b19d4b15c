// A few calls meet a hazard only half-way, when they have already merged or freed buffers. So that a
// refusal changes nothing, they run first on a stand-in for the chain, with its layout but no data.
import { Pool } from "../pool/pool.ts";
import {
  FOREIGN,
  KERNEL_FLAGS,
  M_RDONLY,
  type Slot,
  type Store,
  UNMAPPED,
} from "../pool/records.ts";
import { Kernel } from "./kernel.ts";

const stages = new WeakMap<Kernel, Kernel>();

/** Throws the hazard that `call` would meet on this chain, if there is one. */
export function rehearse<Rest extends unknown[]>(
  k: Kernel,
  call: (k: Kernel, head: Slot, ...rest: Rest) => void,
  head: Slot,
  ...rest: Rest
): void {
  if (!isDelicate(k, head)) return;
  const stage = stageFor(k);
  stage.pool.reset();
  stage.allocator.call = k.allocator.call;
  const standIn = copyLayout(k, stage, head);
  // The stand-in has as much room to allocate as the chain has, and fails at the same point.
  stage.allocator.usedBytes = k.allocator.usedBytes;
  const { nextFailure } = k.pool.faults;
  if (nextFailure > 0 && !k.allocator.mayWait) stage.pool.faults.failFrom(nextFailure);
  call(stage, standIn, ...rest);
}

function isDelicate(k: Kernel, head: Slot): boolean {
  const { records } = k;
  for (let slot = head; slot !== 0; slot = records.next[slot]) {
    if (records.isUnmapped(slot)) return true;
    if (records.isSealed(slot) && (records.flags[slot] & M_RDONLY) === 0) return true;
  }
  return false;
}

function stageFor(k: Kernel): Kernel {
  const { budgetBytes } = k.pool;
  const stage = stages.get(k) ?? new Kernel(new Pool({ budgetBytes, ledger: false }), k.profile);
  stages.set(k, stage);
  return stage;
}

function copyLayout(k: Kernel, stage: Kernel, head: Slot): Slot {
  const from = k.records;
  const to = stage.records;
  const sharers = new Map<Store, Slot>();
  let first = 0;
  let tail = 0;
  for (let source = head; source !== 0; source = from.next[source]) {
    const headerBytes = from.hasHeader(source) ? k.headerBytes : 0;
    const flags = from.flags[source] & (KERNEL_FLAGS | UNMAPPED);
    const slot = stage.allocator.takeBuffer(stage.mbufs, flags, from.type[source], headerBytes);
    if (first === 0) first = slot;
    else to.next[tail] = slot;
    tail = slot;
    const store = from.store[source];
    if (store !== 0) {
      const sharer = sharers.get(store);
      if (sharer === undefined) copyStorage(k, stage, slot, source);
      else stage.share(slot, sharer, 0, 0);
      sharers.set(store, slot);
      to.refs[to.store[slot]] = from.refs[store];
      to.flags[slot] = (to.flags[slot] & FOREIGN) | flags;
    }
    to.data[slot] = to.base[slot] + from.offset(source);
    to.len[slot] = from.len[source];
  }
  return first;
}

function copyStorage(k: Kernel, stage: Kernel, slot: Slot, source: Slot): void {
  const { store, storeKind, storeZone, foreign } = k.records;
  const kind = storeKind[store[source]];
  const original = foreign[store[source]];
  if (original === null) {
    const { name, blockBytes, costBytes } = k.allocator.zones[storeZone[store[source]]];
    stage.allocator.attachBlock(slot, stage.allocator.zone(name, blockBytes, costBytes), kind);
  } else {
    const { readOnly, costBytes, framing } = original;
    const bytes = new Uint8Array(original.bytes.length);
    stage.allocator.attachForeign(slot, { bytes, readOnly, costBytes, framing }, kind);
  }
}
