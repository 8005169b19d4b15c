/** A chain's handle in the store. */
export type Chain = number;
export const NO_CHAIN: Chain = 0;

/** Where packets' bytes lie while the hub holds them. */
export interface PacketStore {
  /** The memory that the chain for a packet of `lengthBytes` takes. */
  costOf(lengthBytes: number): number;
  /** A chain of `lengthBytes` that begins with the kept bytes, or `NO_CHAIN` if allocation fails. */
  receive(bytes: Uint8Array, start: number, keptBytes: number, lengthBytes: number): Chain;
  write(chain: Chain, offset: number, bytes: Uint8Array, start: number, count: number): void;
  /** Copies the chain's first `count` bytes out. */
  read(chain: Chain, into: Uint8Array, start: number, count: number): void;
  free(chain: Chain): void;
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
  chain: Chain = NO_CHAIN;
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
