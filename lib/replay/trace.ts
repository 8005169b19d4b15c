import { BATCH_RECORDS_MAX } from "../capture/batch.ts";
import { BLOCK_BYTES, LINK_HUB_FRAMES } from "../capture/packet.ts";
import { ArrivalBatch, type ArrivalSink } from "../hub/arrival_batch.ts";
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

  add(batch: ArrivalBatch, window: Uint8Array): void {
    this.isFrames = batch.linkTypes[0] === LINK_HUB_FRAMES;
    for (let index = 0; index < batch.count; index++) {
      const keptBytes = batch.capturedBytes[index];
      const entryBytes = ENTRY.size + (this.isFrames ? keptBytes : 0);
      if (this.#usedBytes + entryBytes > this.#block.length) this.#startBlock(entryBytes);
      const view = this.#view;
      const at = this.#usedBytes;
      view.setFloat64(at + ENTRY.dueSeconds, batch.dueSeconds[index], true);
      view.setFloat64(at + ENTRY.duePs, batch.duePs[index], true);
      view.setUint32(at + ENTRY.wireBytes, batch.wireBytes[index], true);
      view.setInt32(at + ENTRY.keptBytes, keptBytes, true);
      view.setInt16(at + ENTRY.port, batch.ports[index], true);
      view.setInt16(at + ENTRY.destination, batch.destinations[index], true);
      if (this.isFrames) {
        const start = batch.starts[index];
        this.#block.set(window.subarray(start, start + keptBytes), at + ENTRY.size);
      }
      this.#usedBytes += entryBytes;
      this.sizeBytes += entryBytes;
    }
    this.length += batch.count;
  }

  /** Plays it into a simulation whose window this is, and yields after each block. */
  *play(simulation: Simulation, window: Uint8Array): Generator<void> {
    if (this.#usedBytes > 0) this.#startBlock(0);
    const view = new DataView(window.buffer, window.byteOffset, window.length);
    const batch = new ArrivalBatch();
    if (this.isFrames) batch.linkTypes.fill(LINK_HUB_FRAMES);
    for (let index = 0; index < this.#blockCount; index++) {
      const end = this.#spool.read(index, window);
      for (let at = 0; at < end; batch.firstNumber += batch.count) {
        at = this.#fill(batch, view, at, end);
        simulation.add(batch);
      }
      if (this.isFrames) simulation.endBlock();
      yield;
    }
    simulation.drain();
  }

  /** Fills the batch with the entries from `start` on, and gives the place of the next. */
  #fill(batch: ArrivalBatch, view: DataView, start: number, end: number): number {
    let at = start;
    let index = 0;
    for (; at < end && index < BATCH_RECORDS_MAX; index++) {
      batch.dueSeconds[index] = view.getFloat64(at + ENTRY.dueSeconds, true);
      batch.duePs[index] = view.getFloat64(at + ENTRY.duePs, true);
      batch.ports[index] = view.getInt16(at + ENTRY.port, true);
      batch.destinations[index] = view.getInt16(at + ENTRY.destination, true);
      batch.wireBytes[index] = view.getUint32(at + ENTRY.wireBytes, true);
      batch.capturedBytes[index] = view.getInt32(at + ENTRY.keptBytes, true);
      batch.starts[index] = at += ENTRY.size;
      if (this.isFrames) at += batch.capturedBytes[index];
    }
    batch.count = index;
    return at;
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
