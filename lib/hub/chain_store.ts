import { Kernel } from "../chain/kernel.ts";
import { profileNamed } from "../chain/profile.ts";
import { readRange } from "../chain/read.ts";
import { type Layout, layoutOf } from "../chain/receive.ts";
import { writeRange } from "../chain/write.ts";
import type { Allocator } from "../pool/allocator.ts";
import { Pool } from "../pool/pool.ts";
import type { Packet, PacketStore } from "./packet.ts";
import type { StoreOptions } from "./store_options.ts";

/**
 * Keeps the hub's packets as mbuf chains, in a pool of their own. It calls what lies behind the
 * library's handles, since the hub has no caller's arguments to check.
 */
export class ChainStore implements PacketStore {
  declare readonly pool: Pool;
  declare private readonly kernel: Kernel;
  declare private readonly allocator: Allocator;
  declare private readonly layout: Layout;

  /** `piecesMax` is the room for chains that are cut up outside the budget. */
  constructor(
    { profile = "freebsd", cellBytes }: StoreOptions,
    budgetBytes: number,
    scratchBytes: number,
    piecesMax: number = 0,
  ) {
    this.pool = new Pool({ budgetBytes, cellBytes, scratchBytes, piecesMax, ledger: false });
    this.kernel = new Kernel(this.pool, profileNamed(profile));
    this.allocator = this.pool.allocator;
    this.layout = layoutOf(this.kernel);
  }

  costOf(lengthBytes: number): number {
    return this.layout.cost(lengthBytes);
  }

  receive(packet: Packet, bytes: Uint8Array, start: number): boolean {
    packet.chain = this.layout.receive(bytes, start, packet.keptBytes, packet.lengthBytes);
    return packet.chain !== null;
  }

  deny(lengthBytes: number): void {
    this.layout.firstZone(lengthBytes).denied++;
  }

  append(packet: Packet, bytes: Uint8Array, start: number, count: number): void {
    writeRange(this.kernel, packet.chain!, packet.keptBytes, bytes, start, count);
  }

  read(packet: Packet, into: Uint8Array, start: number): void {
    readRange(this.kernel, packet.chain!, 0, into, start, packet.keptBytes);
  }

  free(packet: Packet): void {
    this.allocator.freeChain(packet.chain);
  }

  bytesInUse(): number {
    return this.allocator.usedBytes;
  }
}
