import type { Random } from "../base/random.ts";

/** What the next packet is to be. One object serves all in turn. */
export class Order {
  /** Where its slot begins in the window. */
  start = 0;
  sizeBytes = 0;
  source = 0;
  destination = 0;
  /** Its place in the traffic, from 1, wrapping at 32 bits. */
  number = 0;
}

/** Writes packets into the slots of a window. */
export interface Builder {
  /** Called once for each slot, before its first packet. */
  prepare?(start: number): void;
  /** Writes the packet, and gives its length, which is less than ordered for half a frame. */
  build(order: Order): number;
}

export function noise(length: number, random: Random): Uint8Array {
  return Uint8Array.from({ length }, () => random.below(256));
}
