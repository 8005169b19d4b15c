const PAGE_BYTES_LEAST = 64 * 1024;
const PAGE_BYTES_MOST = 1024 * 1024;
const NO_PAGE = -1;

/**
 * Hands out places for the bytes of waiting records. Each port fills its own pages in order and
 * empties them in order, so one slow device cannot pin the pages of the others.
 */
export class HeldBytes {
  readonly #start: number;
  readonly #pageBytes: number;
  readonly #sparePages: number[];
  readonly #recordsInPage: Int32Array;
  readonly #portOfPage: Int32Array;
  readonly #fillingPage: Int32Array;
  readonly #filledBytes: Int32Array;

  constructor(portCount: number, start: number, sizeBytes: number) {
    // Large pages take large records, but each port has one half filled: keep those to an eighth.
    const shareBytes = Math.floor(sizeBytes / 8 / portCount);
    this.#pageBytes = Math.min(Math.max(shareBytes, PAGE_BYTES_LEAST), PAGE_BYTES_MOST);
    const pageCount = Math.floor(sizeBytes / this.#pageBytes);
    this.#start = start;
    this.#sparePages = Array.from({ length: pageCount }, (_, index) => pageCount - 1 - index);
    this.#recordsInPage = new Int32Array(pageCount);
    this.#portOfPage = new Int32Array(pageCount);
    this.#fillingPage = new Int32Array(portCount).fill(NO_PAGE);
    this.#filledBytes = new Int32Array(portCount);
  }

  /** A place for `count` bytes, or -1 if they are too many for a page or no page is left. */
  reserve(port: number, count: number): number {
    // A record never spans two pages, so this bounds what a page can waste to a quarter.
    if (count * 4 > this.#pageBytes) return -1;
    if (this.#fillingPage[port] === NO_PAGE || this.#filledBytes[port] + count >= this.#pageBytes) {
      const fresh = this.#sparePages.pop();
      if (fresh === undefined) return -1;
      this.#portOfPage[fresh] = port;
      this.#fillingPage[port] = fresh;
      this.#filledBytes[port] = 0;
    }
    const page = this.#fillingPage[port];
    const place = this.#start + page * this.#pageBytes + this.#filledBytes[port];
    this.#recordsInPage[page]++;
    this.#filledBytes[port] += count;
    return place;
  }

  release(place: number): void {
    const page = ((place - this.#start) / this.#pageBytes) | 0;
    if (--this.#recordsInPage[page] > 0) return;
    const port = this.#portOfPage[page];
    if (this.#fillingPage[port] === page) this.#fillingPage[port] = NO_PAGE;
    this.#sparePages.push(page);
  }
}
