/** Room for the list to creep along, for each port, before it is moved back. */
const SLOTS_PER_PORT = 16;
const FIRST_SLOT = 64;
/** In a list up to this long, choosing the nearer end costs more than it saves. */
const SHORT = 16;

/**
 * When each port next has one kind of event, as a sorted list with the lowest port first on a tie.
 * The earliest comes off at no cost, and a new event goes in from the nearer end. That
 * beats a tournament tree, which pays for its whole height twice for each event.
 */
export class Agenda {
  /** The events lie from `head` up to `tail`, where `Infinity` ends them. */
  declare private readonly timesPs: Float64Array;
  declare private readonly ports: Uint8Array;
  private head = FIRST_SLOT;
  private tail = FIRST_SLOT;

  constructor(portCount: number) {
    const slots = 256 + SLOTS_PER_PORT * portCount;
    this.timesPs = new Float64Array(slots).fill(Infinity);
    this.ports = new Uint8Array(slots);
  }

  /** `Infinity` when no port has an event. */
  get earliestPs(): number {
    return this.timesPs[this.head];
  }

  /** Removes the earliest event, and gives its port. */
  takeEarliest(): number {
    return this.ports[this.head++];
  }

  /** For a port that has no event here. */
  add(port: number, timePs: number): void {
    const isShort = this.tail - this.head <= SHORT && this.tail < this.ports.length - 1;
    const slot = isShort ? this.openFromTail(port, timePs) : this.openFromNearerEnd(port, timePs);
    this.timesPs[slot] = timePs;
    this.ports[slot] = port;
  }

  remove(port: number): void {
    const slot = this.ports.subarray(0, this.tail).indexOf(port, this.head);
    if (slot < 0) return;
    this.timesPs.copyWithin(this.head + 1, this.head, slot);
    this.ports.copyWithin(this.head + 1, this.head, slot);
    this.takeEarliest();
  }

  moveOrigin(shiftPs: number): void {
    for (let slot = this.head; slot < this.tail; slot++) this.timesPs[slot] -= shiftPs;
  }

  private openFromNearerEnd(port: number, timePs: number): number {
    if (this.tail === this.ports.length - 1 || this.head === 0) this.moveBack();
    const isEarly = this.tail > this.head && timePs < this.timesPs[(this.head + this.tail) >> 1];
    return isEarly ? this.openFromHead(port, timePs) : this.openFromTail(port, timePs);
  }

  /** Moves the later events back by one, and gives the slot that this frees. */
  private openFromTail(port: number, timePs: number): number {
    const { timesPs, ports, head } = this;
    let slot = this.tail++;
    for (; slot > head; slot--) {
      const beforePs = timesPs[slot - 1];
      if (beforePs < timePs || (beforePs === timePs && ports[slot - 1] < port)) break;
      timesPs[slot] = beforePs;
      ports[slot] = ports[slot - 1];
    }
    return slot;
  }

  private openFromHead(port: number, timePs: number): number {
    const { timesPs, ports } = this;
    let slot = this.head--;
    for (; timesPs[slot] < timePs || (timesPs[slot] === timePs && ports[slot] < port); slot++) {
      timesPs[slot - 1] = timesPs[slot];
      ports[slot - 1] = ports[slot];
    }
    return slot - 1;
  }

  private moveBack(): void {
    this.timesPs.copyWithin(FIRST_SLOT, this.head, this.tail);
    this.ports.copyWithin(FIRST_SLOT, this.head, this.tail);
    this.tail += FIRST_SLOT - this.head;
    this.head = FIRST_SLOT;
    this.timesPs.fill(Infinity, this.tail);
  }
}
