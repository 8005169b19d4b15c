import { FRAME_BYTES_MAX } from "./frame.ts";
import { Packet, type PacketStore } from "./packet.ts";
import type { Port } from "./port.ts";

/** The hub's memory: the shared pool with its congestion bit, and the slots kept for commands. */
export class Memory {
  declare readonly budgetBytes: number;
  declare readonly store: PacketStore;
  usedBytes = 0;
  peakBytes = 0;
  /** The congestion bit. While it is set, the pool admits nothing. */
  congested = false;

  private sparePacket: Packet | null = null;
  private readonly spareSlots: Uint8Array[] = [];

  constructor(budgetBytes: number, store: PacketStore) {
    this.budgetBytes = budgetBytes;
    this.store = store;
  }

  get freeBytes(): number {
    return this.budgetBytes - this.usedBytes;
  }

  /** Stores a packet that fits. Gives `null` only if an allocation was made to fail. */
  take(
    costBytes: number,
    lengthBytes: number,
    bytes: Uint8Array,
    start: number,
    keptBytes: number,
  ): Packet | null {
    const packet = this.spareFor(costBytes, lengthBytes, keptBytes);
    if (!this.store.receive(packet, bytes, start)) return null;
    this.sparePacket = packet.nextSpare;
    this.usedBytes += costBytes;
    if (this.usedBytes > this.peakBytes) this.peakBytes = this.usedBytes;
    return packet;
  }

  /** One of the port's reserved slots, or `null` if all are taken. */
  takeSlot(port: Port, number: number, lengthBytes: number): Packet | null {
    if (port.freeSlots === 0) return null;
    port.freeSlots--;
    const packet = this.spareFor(0, lengthBytes, 0);
    this.sparePacket = packet.nextSpare;
    packet.number = number;
    packet.source = port.number;
    packet.slot = this.spareSlots.pop() ?? new Uint8Array(FRAME_BYTES_MAX);
    return packet;
  }

  /** Adds bytes behind those that the packet has so far. */
  append(packet: Packet, bytes: Uint8Array, start: number, count: number): void {
    if (packet.slot === null) this.store.append(packet, bytes, start, count);
    else packet.slot.set(bytes.subarray(start, start + count), packet.keptBytes);
    packet.keptBytes += count;
  }

  /** Copies out all the bytes that the packet has. */
  read(packet: Packet, into: Uint8Array, start: number): void {
    if (packet.slot === null) this.store.read(packet, into, start);
    else into.set(packet.slot.subarray(0, packet.keptBytes), start);
  }

  release(packet: Packet, source: Port): void {
    if (packet.slot === null) {
      this.store.free(packet);
      this.usedBytes -= packet.costBytes;
      this.congested = false;
    } else {
      source.freeSlots++;
      this.spareSlots.push(packet.slot);
      packet.slot = null;
    }
    packet.nextSpare = this.sparePacket;
    this.sparePacket = packet;
  }

  /** Takes over the objects that an earlier hub is done with. */
  inheritSpares(earlier: Memory): void {
    this.sparePacket = earlier.sparePacket;
    earlier.sparePacket = null;
  }

  /** Fills in a spare object, which stays spare until the caller takes it off the list. */
  private spareFor(costBytes: number, lengthBytes: number, keptBytes: number): Packet {
    const packet = this.sparePacket ?? new Packet();
    packet.costBytes = costBytes;
    packet.lengthBytes = lengthBytes;
    packet.keptBytes = keptBytes;
    packet.holders = 1;
    packet.departures = 0;
    return packet;
  }
}
