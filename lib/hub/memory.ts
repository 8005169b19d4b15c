import { FRAME_BYTES_MAX } from "./frame.ts";
import { type Chain, NO_CHAIN, Packet, type PacketStore } from "./packet.ts";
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
    const chain = this.store.receive(bytes, start, keptBytes, lengthBytes);
    if (chain === NO_CHAIN) return null;
    this.usedBytes += costBytes;
    if (this.usedBytes > this.peakBytes) this.peakBytes = this.usedBytes;
    return this.newPacket(chain, costBytes, lengthBytes, keptBytes);
  }

  /** One of the port's reserved slots, or `null` if all are taken. */
  takeSlot(port: Port, number: number, lengthBytes: number): Packet | null {
    if (port.freeSlots === 0) return null;
    port.freeSlots--;
    const packet = this.newPacket(NO_CHAIN, 0, lengthBytes, 0);
    packet.number = number;
    packet.source = port.number;
    packet.slot = this.spareSlots.pop() ?? new Uint8Array(FRAME_BYTES_MAX);
    return packet;
  }

  /** Adds bytes behind those that the packet has so far. */
  append(packet: Packet, bytes: Uint8Array, start: number, count: number): void {
    if (packet.slot === null) this.store.write(packet.chain, packet.keptBytes, bytes, start, count);
    else packet.slot.set(bytes.subarray(start, start + count), packet.keptBytes);
    packet.keptBytes += count;
  }

  /** Copies out all the bytes that the packet has. */
  read(packet: Packet, into: Uint8Array, start: number): void {
    if (packet.slot === null) this.store.read(packet.chain, into, start, packet.keptBytes);
    else into.set(packet.slot.subarray(0, packet.keptBytes), start);
  }

  release(packet: Packet, source: Port): void {
    if (packet.slot === null) {
      this.store.free(packet.chain);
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

  private newPacket(
    chain: Chain,
    costBytes: number,
    lengthBytes: number,
    keptBytes: number,
  ): Packet {
    const packet = this.sparePacket ?? new Packet();
    this.sparePacket = packet.nextSpare;
    packet.chain = chain;
    packet.costBytes = costBytes;
    packet.lengthBytes = lengthBytes;
    packet.keptBytes = keptBytes;
    packet.holders = 1;
    packet.departures = 0;
    return packet;
  }
}
