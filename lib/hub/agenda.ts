/**
 * When each port next has one kind of event, in a tournament tree. Node 1 is the root, node n has
 * the children 2n and 2n + 1, and the leaves are the ports. The lowest port wins a tie.
 */
export class Agenda {
  readonly #leaves: number;
  readonly #timesPs: Float64Array;
  readonly #ports: Int32Array;

  constructor(portCount: number) {
    this.#leaves = 1 << (32 - Math.clz32(portCount - 1));
    this.#timesPs = new Float64Array(2 * this.#leaves).fill(Infinity);
    this.#ports = new Int32Array(2 * this.#leaves);
    for (let port = 0; port < this.#leaves; port++) this.#ports[this.#leaves + port] = port;
  }

  /** `Infinity` when no port has an event. */
  get earliestPs(): number {
    return this.#timesPs[1];
  }

  get earliestPort(): number {
    return this.#ports[1];
  }

  timePsOf(port: number): number {
    return this.#timesPs[this.#leaves + port];
  }

  /** Replaces the port's event. */
  set(port: number, timePs: number): void {
    const timesPs = this.#timesPs;
    const ports = this.#ports;
    let node = this.#leaves + port;
    timesPs[node] = timePs;
    while (node > 1) {
      const left = node & ~1;
      // Arithmetic, since no processor could predict this branch.
      const winner = left + +(timesPs[left + 1] < timesPs[left]);
      node >>= 1;
      timesPs[node] = timesPs[winner];
      ports[node] = ports[winner];
    }
  }

  clear(port: number): void {
    this.set(port, Infinity);
  }

  moveOrigin(shiftPs: number): void {
    if (this.earliestPs === Infinity) return;
    for (let node = 1; node < this.#timesPs.length; node++) this.#timesPs[node] -= shiftPs;
  }
}
