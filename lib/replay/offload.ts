import type { Bsd } from "../chain/bsd.ts";
import type { HubObserver } from "../hub/observer.ts";
import type { Packet } from "../hub/packet.ts";
import type { Mbuf } from "../pool/records.ts";
import type { ChecksumFigures } from "./report.ts";

export interface OffloadOptions {
  /** Verifies IPv4, TCP, UDP and SCTP checksums over each chain, as receive offload does. */
  checksums?: boolean;
  /** Fills them in on the way out, as transmit offload does. */
  fixChecksums?: boolean;
  /** Cuts every chain into buffers of this size, outside the budget. */
  fragmentBytes?: number;
}

/** What an interface does to a data packet's chain on its way in and on its way out. */
export class Offload implements HubObserver {
  readonly counts: ChecksumFigures = {
    ipv4: { good: 0, bad: 0 },
    tcp: { good: 0, bad: 0 },
    udp: { good: 0, bad: 0 },
    sctp: { good: 0, bad: 0 },
  };
  readonly #bsd: Bsd;
  readonly #options: OffloadOptions;

  constructor(bsd: Bsd, options: OffloadOptions) {
    this.#bsd = bsd;
    this.#options = options;
  }

  get worksOnReceipt(): boolean {
    return false;
  }

  transmit(packet: Packet, into: Uint8Array, start: number): void {
    this.#bsd.copyOut(packet.chain as Mbuf, 0, into, start, packet.keptBytes);
  }
}
