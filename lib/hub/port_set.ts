/** A set of up to 256 ports, as bits, that gives up its lowest first. */
export class PortSet {
  private readonly words = new Int32Array(8);
  /** A bit for each word that is not 0. */
  private summary = 0;

  get isEmpty(): boolean {
    return this.summary === 0;
  }

  add(port: number): void {
    this.words[port >> 5] |= 1 << port;
    this.summary |= 1 << (port >> 5);
  }

  takeLowest(): number {
    const index = lowestBit(this.summary);
    const word = this.words[index];
    const rest = word & (word - 1);
    this.words[index] = rest;
    if (rest === 0) this.summary ^= 1 << index;
    return index << 5 | lowestBit(word);
  }
}

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}
