import { Deque } from "./deque.ts";
import type { Packet } from "./packet.ts";
import { byteTimePs, type HubSettings, queueLimitOf, rateOf } from "./settings.ts";

export interface Reply {
  frame: Uint8Array;
  /** It keeps its memory until the reply has been sent. */
  command: Packet;
}

/** A record that waits for its device. Once it has come in, the object serves another. */
export class DueRecord {
  next: DueRecord | null = null;
  /** Holds the kept bytes, from `start` on. */
  declare bytes: Uint8Array;
  start = 0;
  keptBytes = 0;
  lengthBytes = 0;
  linkType = 0;
  /** Its place in the input, from 1. */
  number = 0;
  destination = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

/** One port's state: what comes in, what waits, and what goes out. */
export class Port {
  declare readonly number: number;
  declare readonly byteTimePs: number;
  declare readonly overheadBytes: number;
  /** A port that is down takes no offers. */
  up = true;

  /** The list of the records that wait for the device. */
  oldestDue: DueRecord | null = null;
  newestDue: DueRecord | null = null;
  /** Up to this one, their bytes have been copied out of the reader's block. */
  newestKept: DueRecord | null = null;
  /** Whether a packet is on its way in, be it stored or dropped. */
  receiving = false;
  /** The packet on its way in, unless it was dropped. */
  arriving: Packet | null = null;
  /** Where it will go, if it is a captured packet. */
  destination = 0;
  /** The device begins no packet before this. */
  backoffEndPs = 0;
  freeSlots = 0;

  /** From a refusal until its congestion message has been sent. */
  owesCongestion = false;
  readonly replies: Deque<Reply> = new Deque();
  readonly waiting: Deque<Packet> = new Deque();
  /** The cost of the waiting packets and of the one being sent. */
  queueBytes = 0;
  queueLimitBytes = Infinity;

  sending: "congestion" | "reply" | "data" | null = null;
  /** The data packet on its way out. */
  leaving: Packet | null = null;

  received = 0;
  sent = 0;
  peakQueueBytes = 0;
  /** The wire time of all that was offered to it, in bytes. */
  offeredBytes = 0;

  constructor(number: number, settings: HubSettings) {
    this.number = number;
    this.byteTimePs = byteTimePs(rateOf(settings, number));
    this.overheadBytes = settings.overheadBytes;
    this.freeSlots = settings.reservedSlots;
    this.queueLimitBytes = queueLimitOf(settings);
  }

  /** How long a packet takes on this port's wire, in either direction. */
  wireTimePs(lengthBytes: number): number {
    return (lengthBytes + this.overheadBytes) * this.byteTimePs;
  }
}
