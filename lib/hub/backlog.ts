import type { PacketRecord } from "../capture/packet.ts";
import { HeldBytes } from "./held_bytes.ts";
import { DueRecord, type Port } from "./port.ts";

/** About what a `DueRecord` takes, with its share of the heap's slack. */
const RECORD_BYTES = 128;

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
  private spare: DueRecord | null = null;

  /** `room` is the part of `arena` that may hold waiting bytes. Any size will do. */
  constructor(ports: readonly Port[], arena: Uint8Array, room: Uint8Array) {
    this.ports = ports;
    this.arena = arena;
    this.held = new HeldBytes(ports.length, room.byteOffset - arena.byteOffset, room.length);
  }

  /** Adds a record whose bytes begin at `start` in the arena. */
  add(port: Port, record: PacketRecord, start: number, number: number, destination: number): void {
    const { capturedBytes, wireBytes } = record;
    const due = this.spare ?? new DueRecord(this.arena);
    this.spare = due.next;
    due.next = null;
    due.start = start;
    due.keptBytes = capturedBytes;
    due.lengthBytes = wireBytes > capturedBytes ? wireBytes : capturedBytes;
    due.linkType = record.linkType;
    due.number = number;
    due.destination = destination;
    if (port.oldestDue === null) port.oldestDue = due;
    else port.newestDue!.next = due;
    port.newestDue = due;
    this.sizeBytes += RECORD_BYTES + capturedBytes;
  }

  /** `due` is the port's oldest. */
  remove(port: Port, due: DueRecord): void {
    port.oldestDue = due.next;
    if (port.newestKept !== null) this.dropCopy(port, due);
    this.sizeBytes -= RECORD_BYTES + due.keptBytes;
    due.next = this.spare;
    this.spare = due;
  }

  /** Takes over the objects that an earlier backlog is done with. */
  inheritSpares(earlier: Backlog): void {
    this.spare = earlier.spare;
    earlier.spare = null;
    if (earlier.arena === this.arena) return;
    for (let due = this.spare; due !== null; due = due.next) due.bytes = this.arena;
  }

  /** Copies the bytes of the records that still wait, so that the reader can reuse its block. */
  keep(): void {
    for (const port of this.ports) {
      const first = port.newestKept === null ? port.oldestDue : port.newestKept.next;
      for (let due = first; due !== null; due = due.next) this.copy(port, due);
    }
  }

  private copy(port: Port, due: DueRecord): void {
    const { start, keptBytes } = due;
    const place = this.held.reserve(port.number, keptBytes);
    if (place < 0) due.bytes = this.arena.slice(start, start + keptBytes);
    else this.arena.copyWithin(place, start, start + keptBytes);
    due.start = Math.max(place, 0);
    port.newestKept = due;
  }

  private dropCopy(port: Port, due: DueRecord): void {
    if (due.bytes === this.arena) this.held.release(due.start);
    due.bytes = this.arena;
    if (due === port.newestKept) port.newestKept = null;
  }
}
