import { InvariantError } from "../base/errors.ts";
import type { Packet, PacketStore } from "../hub/packet.ts";

/** The most packets that a hub without a bound on its pool may hold at once. */
export const HELD_PACKETS_MAX = 4_000_000;

/** A store that keeps no bytes, for runs that need only costs. */
export class CostStore implements PacketStore {
  declare private readonly pricer: PacketStore;
  private packets = 0;
  private bytes = 0;

  /** Packets cost what they would in `pricer`. */
  constructor(pricer: PacketStore) {
    this.pricer = pricer;
  }

  costOf(lengthBytes: number): number {
    return this.pricer.costOf(lengthBytes);
  }

  receive({ costBytes }: Packet): boolean {
    if (this.packets === HELD_PACKETS_MAX) return false;
    this.packets++;
    this.bytes += costBytes;
    return true;
  }

  receiveQuickly(packet: Packet, belowPeakBytes: number): boolean {
    packet.costBytes = this.costOf(packet.lengthBytes);
    return packet.costBytes <= belowPeakBytes && this.receive(packet);
  }

  /** There are no zones to count it in. */
  deny(): void {}

  free({ costBytes }: Packet): void {
    this.packets--;
    this.bytes -= costBytes;
  }

  bytesInUse(): number {
    return this.bytes;
  }

  read(): never {
    throw new InvariantError("An invariant broke: a run by costs alone reads no packet");
  }

  append(): never {
    throw new InvariantError("An invariant broke: a run by costs alone writes no packet");
  }
}
