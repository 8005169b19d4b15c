/** `cell`, `piece` and `descriptor` are pktbuf's own: they hold packets as no kernel does. */
export type ZoneName =
  | "mbuf"
  | "cluster"
  | "jumbop"
  | "jumbo9"
  | "jumbo16"
  | "ext"
  | "tag"
  | "cell"
  | "piece"
  | "descriptor";

/** Tells the pool where a run stands. It is asked only when a peak is passed. */
export interface PoolClock {
  timeNs(): number;
  packet(): number;
}

/** The most that was ever in use, and when that was first so. */
export class Peak {
  value = 0;
  timeNs = 0;
  packet = 0;

  raise(value: number, clock: PoolClock | null): void {
    this.value = value;
    this.timeNs = clock === null ? 0 : clock.timeNs();
    this.packet = clock === null ? 0 : clock.packet();
  }
}

/** Items of one kind and size. A freed item stays in its zone, with its block of the arena. */
export class Zone {
  declare readonly index: number;
  declare readonly name: ZoneName;
  /** The bytes that an item can hold. */
  declare readonly blockBytes: number;
  /** What an item takes from the budget. */
  declare readonly costBytes: number;
  readonly peak: Peak = new Peak();
  /** The top of the stack of free items, or 0. */
  freeTop = 0;
  /** How many items have a record, in use or not. */
  carved = 0;
  inUse = 0;
  denied = 0;

  constructor(index: number, name: ZoneName, blockBytes: number, costBytes: number) {
    this.index = index;
    this.name = name;
    this.blockBytes = blockBytes;
    this.costBytes = costBytes;
  }

  reset(): void {
    this.freeTop = 0;
    this.carved = 0;
    this.inUse = 0;
    this.denied = 0;
    this.peak.raise(0, null);
  }
}
