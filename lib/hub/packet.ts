import type { Slot } from "../pool/records.ts";

/** Where packets' bytes lie while the hub holds them. */
export interface PacketStore {
  /** The memory that the chain for a packet of `lengthBytes` takes. */
  costOf(lengthBytes: number): number;
  /** Gives the packet a chain that begins with its kept bytes, unless an allocation fails. */
  receive(packet: Packet, bytes: Uint8Array, start: number): boolean;
  /** Counts a packet that the hub found no memory for. */
  deny(lengthBytes: number): void;
  /** Writes behind the kept bytes. */
  append(packet: Packet, bytes: Uint8Array, start: number, count: number): void;
  /** Copies the kept bytes out. */
  read(packet: Packet, into: Uint8Array, start: number): void;
  free(packet: Packet): void;
  /** The cost of the chains that have not been freed. */
  bytesInUse(): number;
}

/** A packet in the hub's memory. Once it is released, the object serves another packet. */
export class Packet {
  /** Its place in the input, from 1. For a frame, that of the record with its first byte. */
  number = 0;
  /** The port that it came in on. */
  source = 0;
  lengthBytes = 0;
  /** The bytes that the capture kept, which are its first. */
  keptBytes = 0;
  linkType = 0;
  costBytes = 0;
  chain: Slot | null = null;
  /** The reserved slot that holds a command in place of a chain. */
  slot: Uint8Array | null = null;
  /** Its queued copies, and one more until it has been routed. */
  holders = 0;
  /** How many of its copies have begun to leave. */
  departures = 0;
  completedPs = 0;
  /** The next spare object, while this one is spare. */
  nextSpare: Packet | null = null;
}
