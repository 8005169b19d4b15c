import { InvariantError } from "../base/errors.ts";
import { type Chain, NO_CHAIN, type PacketStore } from "../hub/packet.ts";

/** The most packets that a hub without a bound on its pool may hold at once. */
export const HELD_PACKETS_MAX = 4_000_000;

/** A store that keeps no bytes, for runs that need only costs. A chain's handle is its cost. */
export class CostStore implements PacketStore {
  readonly #pricer: PacketStore;
  #packets = 0;
  #bytes = 0;

  /** Packets cost what they would in `pricer`. */
  constructor(pricer: PacketStore) {
    this.#pricer = pricer;
  }

  costOf(lengthBytes: number): number {
    return this.#pricer.costOf(lengthBytes);
  }

  receive(_bytes: Uint8Array, _start: number, _keptBytes: number, lengthBytes: number): Chain {
    if (this.#packets === HELD_PACKETS_MAX) return NO_CHAIN;
    const costBytes = this.costOf(lengthBytes);
    this.#packets++;
    this.#bytes += costBytes;
    return costBytes;
  }

  free(chain: Chain): void {
    this.#packets--;
    this.#bytes -= chain;
  }

  bytesInUse(): number {
    return this.#bytes;
  }

  read(): never {
    throw new InvariantError("An invariant broke: a run by costs alone reads no packet");
  }

  write(): never {
    throw new InvariantError("An invariant broke: a run by costs alone writes no packet");
  }
}
