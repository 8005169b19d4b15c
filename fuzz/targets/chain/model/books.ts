// What the pool's statistics must say, and which allocations must fail.

export const ZONES = ["mbuf", "cluster", "jumbop", "jumbo9", "jumbo16", "ext", "tag"] as const;
export type ZoneName = typeof ZONES[number];

export class ZoneBook {
  inUse = 0;
  peak = 0;
  denied = 0;
}

export class Books {
  readonly budgetBytes: number;
  readonly zones: Record<ZoneName, ZoneBook> = {
    mbuf: new ZoneBook(),
    cluster: new ZoneBook(),
    jumbop: new ZoneBook(),
    jumbo9: new ZoneBook(),
    jumbo16: new ZoneBook(),
    ext: new ZoneBook(),
    tag: new ZoneBook(),
  };
  usedBytes = 0;
  peakBytes = 0;
  allocatedBuffers = 0;
  /** Of the running statement: the first allocation that `fail` strikes, and how many it asked for. */
  failsFrom = Infinity;
  asked = 0;
  wasDenied = false;

  constructor(budgetBytes: number) {
    this.budgetBytes = budgetBytes;
  }

  begin(failsFrom: number): void {
    this.failsFrom = failsFrom;
    this.asked = 0;
    this.wasDenied = false;
  }

  /** Counts one allocation, and says whether it succeeds. */
  admits(zone: ZoneBook, costBytes: number): boolean {
    if (++this.asked < this.failsFrom && this.usedBytes + costBytes <= this.budgetBytes) {
      return true;
    }
    zone.denied++;
    this.wasDenied = true;
    return false;
  }

  take(zone: ZoneBook, costBytes: number): void {
    zone.peak = Math.max(zone.peak, ++zone.inUse);
    this.usedBytes += costBytes;
    this.peakBytes = Math.max(this.peakBytes, this.usedBytes);
  }

  give(zone: ZoneBook, costBytes: number): void {
    zone.inUse--;
    this.usedBytes -= costBytes;
  }
}
