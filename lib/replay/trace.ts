import { BLOCK_BYTES, LINK_HUB_FRAMES } from "../capture/packet.ts";
import { Arrival, type ArrivalSink } from "./arrivals.ts";
import type { Simulation } from "./simulation.ts";

/** Where a trace's blocks are kept. */
export interface Spool {
  /** The bytes are reused after the call. */
  append(block: Uint8Array): void;
  /** Copies block `index` to the start of `into`, and gives its length. */
  read(index: number, into: Uint8Array): number;
}

export class MemorySpool implements Spool {
  readonly #blocks: Uint8Array[] = [];

  append(block: Uint8Array): void {
    this.#blocks.push(block.slice());
  }

  read(index: number, into: Uint8Array): number {
    into.set(this.#blocks[index]);
    return this.#blocks[index].length;
  }
}

const ENTRY = {
  dueSeconds: 0,
  duePs: 8,
  wireBytes: 16,
  keptBytes: 20,
  port: 24,
  destination: 26,
  size: 28,
} as const;

/**
 * The arrivals of an input, to be played into many hubs. Captured packets leave their bytes behind,
 * since only their times and lengths matter. Hub frames bring theirs.
 */
export class Trace implements ArrivalSink {
  length = 0;
  sizeBytes = 0;
  isFrames = false;
  readonly #spool: Spool;
  #blockCount = 0;
  #block = new Uint8Array(BLOCK_BYTES);
  #view = new DataView(this.#block.buffer);
  #usedBytes = 0;

  constructor(spool: Spool) {
    this.#spool = spool;
  }

  add(arrival: Arrival, window: Uint8Array): void {
    const { start, capturedBytes, wireBytes, linkType } = arrival.record;
    this.isFrames = linkType === LINK_HUB_FRAMES;
    const entryBytes = ENTRY.size + (this.isFrames ? capturedBytes : 0);
    if (this.#usedBytes + entryBytes > this.#block.length) this.#startBlock(entryBytes);
    const view = this.#view;
    const at = this.#usedBytes;
    view.setFloat64(at + ENTRY.dueSeconds, arrival.dueSeconds, true);
    view.setFloat64(at + ENTRY.duePs, arrival.duePs, true);
    view.setUint32(at + ENTRY.wireBytes, wireBytes, true);
    view.setInt32(at + ENTRY.keptBytes, capturedBytes, true);
    view.setInt16(at + ENTRY.port, arrival.port, true);
    view.setInt16(at + ENTRY.destination, arrival.destination, true);
    if (this.isFrames) {
      this.#block.set(window.subarray(start, start + capturedBytes), at + ENTRY.size);
    }
    this.#usedBytes += entryBytes;
    this.sizeBytes += entryBytes;
    this.length++;
  }

  /** Plays it into a simulation whose window this is, and yields after each block. */
  *play(simulation: Simulation, window: Uint8Array): Generator<void> {
    if (this.#usedBytes > 0) this.#startBlock(0);
    const view = new DataView(window.buffer, window.byteOffset, window.length);
    const arrival = new Arrival();
    if (this.isFrames) arrival.record.linkType = LINK_HUB_FRAMES;
    for (let index = 0; index < this.#blockCount; index++) {
      this.#playBlock(simulation, view, this.#spool.read(index, window), arrival);
      if (this.isFrames) simulation.endBlock();
      yield;
    }
    simulation.drain();
  }

  #playBlock(simulation: Simulation, view: DataView, end: number, arrival: Arrival): void {
    const { record } = arrival;
    for (let at = 0; at < end; at = record.start + (this.isFrames ? record.capturedBytes : 0)) {
      arrival.number++;
      arrival.dueSeconds = view.getFloat64(at + ENTRY.dueSeconds, true);
      arrival.duePs = view.getFloat64(at + ENTRY.duePs, true);
      arrival.port = view.getInt16(at + ENTRY.port, true);
      arrival.destination = view.getInt16(at + ENTRY.destination, true);
      record.wireBytes = view.getUint32(at + ENTRY.wireBytes, true);
      record.capturedBytes = view.getInt32(at + ENTRY.keptBytes, true);
      record.start = at + ENTRY.size;
      simulation.add(arrival);
    }
  }

  #startBlock(neededBytes: number): void {
    if (this.#usedBytes > 0) {
      this.#spool.append(this.#block.subarray(0, this.#usedBytes));
      this.#blockCount++;
      this.#usedBytes = 0;
    }
    if (neededBytes > this.#block.length) {
      this.#block = new Uint8Array(neededBytes);
      this.#view = new DataView(this.#block.buffer);
    }
  }
}
