import type { ByteSource } from "../bytes.ts";
import type { Compression } from "../capture.ts";

/** The bytes that a compressed source unpacks to. */
export class Unpacker implements ByteSource {
  format: Compression;
  truncated = false;
  readonly #source: ByteSource;
  readonly #name: string;
  #blocks: AsyncGenerator<Uint8Array, boolean> | null = null;
  /** What is left of the last block. */
  #rest: Uint8Array = new Uint8Array();

  constructor(format: Compression, source: ByteSource, name: string) {
    this.format = format;
    this.#source = source;
    this.#name = name;
  }

  async read(into: Uint8Array): Promise<number> {
    this.#blocks ??= await this.#start();
    while (this.#rest.length === 0) {
      const step = await this.#blocks.next();
      if (step.done) {
        this.truncated ||= step.value || this.#source.truncated === true;
        return 0;
      }
      this.#rest = step.value;
    }
    const piece = this.#rest.subarray(0, into.length);
    into.set(piece);
    this.#rest = this.#rest.subarray(piece.length);
    return piece.length;
  }

  /** A decoder is loaded only for a file that needs it. */
  async #start(): Promise<AsyncGenerator<Uint8Array, boolean>> {
    if (this.format === "gzip") return (await import("./gzip.ts")).gunzip(this.#source, this.#name);
    return (await import("./frames.ts")).unpackFrames(this.#source, this.#name, this);
  }
}
