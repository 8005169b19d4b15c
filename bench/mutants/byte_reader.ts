/** Reads values off the front of a fuzzer's bytes, as libFuzzer's FuzzedDataProvider does. */
export class ByteReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get isEmpty(): boolean {
    return this.#at >= this.#bytes.length;
  }

  /** Past the end there are only zeros. */
  byte(): number {
    return this.#bytes[this.#at++] ?? 0;
  }

  /** From one byte where that is enough, else from two. */
  below(bound: number): number {
    return (bound > 256 ? this.byte() * 256 + this.byte() : this.byte()) % bound;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  list<T>(length: number, read: () => T): T[] {
    return Array.from({ length }, read);
  }
}
