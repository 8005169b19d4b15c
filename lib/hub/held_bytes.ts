const PAGE_BYTES = 64 * 1024;
/** A record never spans two pages, so this bounds what a page can waste to a quarter. */
const RECORD_BYTES_MAX = PAGE_BYTES / 4;
const NO_PAGE = -1;

/**
 * Hands out places for the bytes of waiting records. Each port fills its own pages in order and
 * empties them in order, so one slow device cannot pin the pages of the others.
 */
export class HeldBytes {
  readonly #start: number;
  readonly #sparePages: number[];
  readonly #recordsInPage: Int32Array;
  readonly #portOfPage: Int32Array;
  readonly #fillingPage: Int32Array;
  readonly #filledBytes: Int32Array;

  constructor(portCount: number, start: number, sizeBytes: number) {
    const pageCount = Math.floor(sizeBytes / PAGE_BYTES);
    this.#start = start;
    this.#sparePages = Array.from({ length: pageCount }, (_, index) => pageCount - 1 - index);
    this.#recordsInPage = new Int32Array(pageCount);
    this.#portOfPage = new Int32Array(pageCount);
    this.#fillingPage = new Int32Array(portCount).fill(NO_PAGE);
    this.#filledBytes = new Int32Array(portCount);
  }

  /** A place for `count` bytes, or -1 if they are too many for a page or no page is left. */
  reserve(port: number, count: number): number {
    if (count > RECORD_BYTES_MAX) return -1;
    if (this.#fillingPage[port] === NO_PAGE || this.#filledBytes[port] + count >= PAGE_BYTES) {
      const fresh = this.#sparePages.pop();
      if (fresh === undefined) return -1;
      this.#portOfPage[fresh] = port;
      this.#fillingPage[port] = fresh;
      this.#filledBytes[port] = 0;
    }
    const page = this.#fillingPage[port];
    const place = this.#start + page * PAGE_BYTES + this.#filledBytes[port];
    this.#recordsInPage[page]++;
    this.#filledBytes[port] += count;
    return place;
  }

  release(place: number): void {
    const page = ((place - this.#start) / PAGE_BYTES) | 0;
    if (--this.#recordsInPage[page] > 0) return;
    const port = this.#portOfPage[page];
    if (this.#fillingPage[port] === page) this.#fillingPage[port] = NO_PAGE;
    this.#sparePages.push(page);
  }
}
