// The records as columns indexed by a handle's low bits, for callers that have not moved to `recordOf`.
import type { Allocator } from "./allocator.ts";
import type { Slot } from "./records.ts";

type Columns = Record<"handle" | "next" | "flags" | "store" | "base" | "end" | "refs", number[]>;
type Tests = Record<"isSealed" | "isWritable" | "isShared", (slot: number) => boolean>;
export type ColumnView = Columns & Tests & { slotMask: number; bytesOf(slot: number): Uint8Array };

export function columnsOf(allocator: Allocator): ColumnView {
  const { slots, stores, slotMask, arena } = allocator;
  const column = (read: (index: number) => number | undefined) =>
    new Proxy([], {
      get: (_, key) => read(Number(key) - 1) ?? 0,
      set: (_, key, value) => (slots[Number(key) - 1].flags = value, true),
    });
  const field = (read: (slot: Slot) => number | undefined) =>
    column((at) => slots[at] && read(slots[at]));
  return {
    slotMask,
    handle: field((slot) => slot.handle),
    next: field((slot) => (slot.next?.handle ?? 0) & slotMask),
    flags: field((slot) => slot.flags),
    store: field((slot) => slot.store?.id),
    base: field((slot) => slot.base),
    end: field((slot) => slot.end),
    refs: column((at) => stores[at]?.refs),
    isSealed: (slot) => slots[slot - 1].isSealed,
    isWritable: (slot) => slots[slot - 1].isWritable,
    isShared: (slot) => slots[slot - 1].isShared,
    bytesOf: (slot) => slots[slot - 1].store?.foreign?.bytes ?? arena.bytes,
  };
}
