// One device's wire: it takes the bytes one at a time, and says when each frame begins and ends.
import { lengthOf } from "./frames.ts";
import { byteTimePs, type Settings } from "./model.ts";

export interface Arrival {
  /** As long as the first byte says. */
  bytes: Uint8Array;
  whole: boolean;
  /** When it completes, or is given up. */
  endPs: number;
}

export class Wire {
  /** The device begins no frame before this. */
  heldUntilPs = 0;
  readonly bytePs: number;
  readonly #settings: Settings;
  readonly #records: { duePs: number; bytes: Uint8Array }[] = [];
  #record = 0;
  #offset = 0;
  #freePs = 0;

  constructor(settings: Settings, port: number) {
    this.#settings = settings;
    this.bytePs = byteTimePs(settings, port);
  }

  add(duePs: number, bytes: Uint8Array): void {
    if (bytes.length > 0) this.#records.push({ duePs, bytes });
  }

  /** When the next frame begins, as things stand. */
  nextFramePs(): number {
    return Math.max(this.#nextBytePs(), this.heldUntilPs);
  }

  /** Nothing in the hub can hurry or hold a frame's later bytes, so they are all taken now. */
  takeFrame(): Arrival {
    const firstByte = this.#takeByte(this.nextFramePs());
    const bytes = new Uint8Array(lengthOf(firstByte));
    bytes[0] = firstByte;
    for (let index = 1; index < bytes.length; index++) {
      const giveUpPs = this.#freePs + this.#settings.frameTimeoutNs * 1000;
      const startPs = this.#nextBytePs();
      if (startPs >= giveUpPs) return { bytes, whole: false, endPs: giveUpPs };
      bytes[index] = this.#takeByte(startPs);
    }
    this.#freePs += this.#settings.overheadBytes * this.bytePs;
    return { bytes, whole: true, endPs: this.#freePs };
  }

  #nextBytePs(): number {
    if (this.#record === this.#records.length) return Infinity;
    return Math.max(this.#records[this.#record].duePs, this.#freePs);
  }

  #takeByte(startPs: number): number {
    const { bytes } = this.#records[this.#record];
    const byte = bytes[this.#offset++];
    if (this.#offset === bytes.length) {
      this.#record++;
      this.#offset = 0;
    }
    this.#freePs = startPs + this.bytePs;
    return byte;
  }
}
