import { viewOf } from "../bytes.ts";

/** What the two xxHash functions share: they take their input in stripes of a fixed size. */
export abstract class StripedHash {
  protected totalBytes = 0;
  readonly #partial: Uint8Array;

  constructor(stripeBytes: number) {
    this.#partial = new Uint8Array(stripeBytes);
  }

  /** Takes in the whole stripes from `start` to `end`. */
  protected abstract addStripes(view: DataView, start: number, end: number): void;

  /** The hash's low 32 bits, which are what frames store. */
  abstract digest(): number;

  update(bytes: Uint8Array): this {
    const stripeBytes = this.#partial.length;
    const heldBytes = this.totalBytes % stripeBytes;
    this.totalBytes += bytes.length;
    const start = heldBytes > 0 ? stripeBytes - heldBytes : 0;
    this.#partial.set(bytes.subarray(0, start), heldBytes);
    if (bytes.length < start) return this;
    if (heldBytes > 0) this.addStripes(viewOf(this.#partial), 0, stripeBytes);
    const end = bytes.length - (bytes.length - start) % stripeBytes;
    this.addStripes(viewOf(bytes), start, end);
    this.#partial.set(bytes.subarray(end));
    return this;
  }

  /** The bytes after the last whole stripe. */
  protected get tail(): DataView {
    return viewOf(this.#partial.subarray(0, this.totalBytes % this.#partial.length));
  }
}
