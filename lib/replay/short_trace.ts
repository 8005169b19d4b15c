import type { Arrival, ArrivalSink } from "./arrivals.ts";
import { MemorySpool, Trace } from "./trace.ts";

/** About 300,000 captured packets, which a few trials play in a moment. */
const TRACE_BYTES_MAX = 8 * 1024 * 1024;

/** Passes arrivals on, and keeps a trace of them for as long as it is short. */
export class ShortTrace implements ArrivalSink {
  /** `null` once the input has outgrown it. */
  trace: Trace | null = new Trace(new MemorySpool());
  declare private readonly next: ArrivalSink;

  constructor(next: ArrivalSink) {
    this.next = next;
  }

  add(arrival: Arrival, window: Uint8Array): void {
    if (this.trace !== null) {
      this.trace.add(arrival, window);
      if (this.trace.sizeBytes > TRACE_BYTES_MAX) this.trace = null;
    }
    this.next.add(arrival, window);
  }

  endBlock(): void {
    this.next.endBlock?.();
  }
}
