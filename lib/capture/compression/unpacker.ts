import type { ByteSource } from "../bytes.ts";
import type { Compression } from "../capture.ts";

// A decoder is loaded only for a file that needs it.
let gzipModule: typeof import("./gzip.ts") | undefined;
let framesModule: typeof import("./frames.ts") | undefined;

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

  breathe(): Promise<void> | undefined {
    return this.#source.breathe?.();
  }

  async #start(): Promise<AsyncGenerator<Uint8Array, boolean>> {
    if (this.format === "gzip") {
      gzipModule ??= await import("./gzip.ts");
      return gzipModule.gunzip(this.#source, this.#name);
    }
    framesModule ??= await import("./frames.ts");
    return framesModule.unpackFrames(this.#source, this.#name, this);
  }
}
