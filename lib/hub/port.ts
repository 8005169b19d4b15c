import { Deque } from "./deque.ts";
import type { Packet } from "./packet.ts";
import { byteTimePs, type HubSettings, queueLimitOf, rateOf } from "./settings.ts";

export interface Reply {
  frame: Uint8Array;
  /** It keeps its memory until the reply has been sent. */
  command: Packet;
}

/** One port's state: what comes in, what waits, and what goes out. */
export class Port {
  readonly number: number;
  readonly byteTimePs: number;
  readonly #overheadBytes: number;
  /** A port that is down takes no offers. */
  up = true;

  /** Whether a packet is on its way in, be it stored or dropped. */
  receiving = false;
  /** The packet on its way in, unless it was dropped. */
  arriving: Packet | null = null;
  /** The device begins no packet before this. */
  backoffEndPs = 0;
  freeSlots: number;

  /** From a refusal until its congestion message has been sent. */
  owesCongestion = false;
  readonly replies: Deque<Reply> = new Deque();
  readonly waiting: Deque<Packet> = new Deque();
  /** The cost of the waiting packets and of the one being sent. */
  queueBytes = 0;
  queueLimitBytes: number;

  sending: "congestion" | "reply" | "data" | null = null;
  /** The data packet on its way out. */
  leaving: Packet | null = null;

  received = 0;
  sent = 0;
  peakQueueBytes = 0;

  constructor(number: number, settings: HubSettings) {
    this.number = number;
    this.byteTimePs = byteTimePs(rateOf(settings, number));
    this.#overheadBytes = settings.overheadBytes;
    this.freeSlots = settings.reservedSlots;
    this.queueLimitBytes = queueLimitOf(settings);
  }

  /** How long a packet takes on this port's wire, in either direction. */
  wireTimePs(lengthBytes: number): number {
    return (lengthBytes + this.#overheadBytes) * this.byteTimePs;
  }
}
