import { HeldBytes } from "./held_bytes.ts";
import type { Packet } from "./packet.ts";
import type { Port } from "./port.ts";

/** The most that a replay lets wait. Each record counts its bytes and `RECORD_BYTES`. */
export const BACKLOG_BYTES_MAX = 64 * 1024 * 1024;

/** What a record counts for its `Packet` object. */
const RECORD_BYTES = 128;
/** How many times its bytes a record may take by using a spare array. */
const SPARE_SLACK = 1.25;

/**
 * The records that are due but wait for their device, in order for each port. A record's bytes
 * stay where the reader put them until `keep()`, and most records are gone by then.
 */
export class Backlog {
  /** The records and their kept bytes. It does not depend on how the input was cut. */
  sizeBytes = 0;

  declare private readonly ports: readonly Port[];
  declare private readonly arena: Uint8Array;
  declare private readonly held: HeldBytes;
  /** The array that a record last had to itself. Runtimes are slow to free large ones. */
  private spareBytes: Uint8Array | null = null;

  /** `room` is the part of `arena` that may hold waiting bytes. Any size will do. */
  constructor(ports: readonly Port[], arena: Uint8Array, room: Uint8Array) {
    this.ports = ports;
    this.arena = arena;
    this.held = new HeldBytes(ports.length, room.byteOffset - arena.byteOffset, room.length);
  }

  /** The array in which the record's bytes lie, from its `start` on. */
  bytesOf(due: Packet): Uint8Array {
    return due.ownBytes ?? this.arena;
  }

  add(port: Port, due: Packet): void {
    if (port.oldestDue === null) port.oldestDue = due;
    else port.newestDue!.next = due;
    port.newestDue = due;
    this.sizeBytes += RECORD_BYTES + due.keptBytes;
  }

  /** `due` is the port's oldest, and its bytes are no longer needed. */
  remove(port: Port, due: Packet): void {
    port.oldestDue = due.next;
    if (port.newestKept !== null) this.dropCopy(port, due);
    this.sizeBytes -= RECORD_BYTES + due.keptBytes;
  }

  /** Copies the bytes of the records that still wait, so that the reader can reuse its block. */
  keep(): void {
    for (const port of this.ports) {
      const first = port.newestKept === null ? port.oldestDue : port.newestKept.next;
      for (let due = first; due !== null; due = due.next) this.copy(port, due);
    }
  }

  private copy(port: Port, due: Packet): void {
    const { start, keptBytes } = due;
    const place = this.held.reserve(port.number, keptBytes);
    if (place < 0) due.ownBytes = this.copyOutside(start, keptBytes);
    else this.arena.copyWithin(place, start, start + keptBytes);
    due.start = Math.max(place, 0);
    port.newestKept = due;
  }

  private copyOutside(start: number, count: number): Uint8Array {
    const spare = this.spareBytes;
    const fits = spare !== null && spare.length >= count && spare.length <= count * SPARE_SLACK;
    const bytes = fits ? spare : new Uint8Array(count);
    this.spareBytes = null;
    bytes.set(this.arena.subarray(start, start + count));
    return bytes;
  }

  private dropCopy(port: Port, due: Packet): void {
    if (due.ownBytes === null) this.held.release(due.start);
    else this.spareBytes = due.ownBytes;
    due.ownBytes = null;
    if (due === port.newestKept) port.newestKept = null;
  }
}
