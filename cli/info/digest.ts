import { createHash } from "node:crypto";
import type { PacketSource } from "../../lib/capture/packet.ts";

/** The SHA-256 of a source's packets, joined. */
export class PacketDigest {
  readonly #source: PacketSource;
  readonly #hash = createHash("sha256");
  #joinedBytes = 0;

  constructor(source: PacketSource) {
    this.#source = source;
  }

  /** A call to the hash costs more than a copy, so packets move up over the headers already read. */
  readonly addPacket = (): void => {
    const { window, packet: { start, capturedBytes } } = this.#source;
    window.copyWithin(this.#joinedBytes, start, start + capturedBytes);
    this.#joinedBytes += capturedBytes;
  };

  endBlock(): void {
    this.#hash.update(this.#source.window.subarray(0, this.#joinedBytes));
    this.#joinedBytes = 0;
  }

  hex(): string {
    return this.#hash.digest("hex");
  }
}
