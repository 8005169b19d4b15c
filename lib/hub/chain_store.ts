import { type Bsd, bsdFor } from "../chain/bsd.ts";
import { Pool } from "../pool/pool.ts";
import type { Mbuf } from "../pool/records.ts";
import { type Chain, NO_CHAIN, type PacketStore } from "./packet.ts";
import type { StoreOptions } from "./store_options.ts";

/** Keeps the hub's packets as mbuf chains, in a pool of their own. */
export class ChainStore implements PacketStore {
  declare readonly pool: Pool;
  declare readonly bsd: Bsd;

  /** `piecesMax` is the room for chains that are cut up outside the budget. */
  constructor(
    { profile = "freebsd", cellBytes }: StoreOptions,
    budgetBytes: number,
    scratchBytes: number,
    piecesMax: number = 0,
  ) {
    this.pool = new Pool({ budgetBytes, cellBytes, scratchBytes, piecesMax, ledger: false });
    this.bsd = bsdFor(profile, this.pool);
  }

  costOf(lengthBytes: number): number {
    return this.bsd.costOf(lengthBytes);
  }

  receive(bytes: Uint8Array, start: number, keptBytes: number, lengthBytes: number): Chain {
    return this.bsd.receive(bytes, start, keptBytes, lengthBytes) ?? NO_CHAIN;
  }

  write(chain: Chain, offset: number, bytes: Uint8Array, start: number, count: number): void {
    this.bsd.copyIn(chain as Mbuf, offset, bytes, start, count);
  }

  read(chain: Chain, into: Uint8Array, start: number, count: number): void {
    this.bsd.copyOut(chain as Mbuf, 0, into, start, count);
  }

  free(chain: Chain): void {
    this.bsd.m_freem(chain as Mbuf);
  }

  bytesInUse(): number {
    return this.pool.usedBytes;
  }
}
