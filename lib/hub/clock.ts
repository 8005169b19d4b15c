import { type Agenda, agendaFor } from "./agenda.ts";
import { PortSet } from "./port_set.ts";

export const SECOND_PS = 1e12;

const NOW_PS = 0;
const ORIGIN_SECONDS = 1;

/**
 * Virtual time and the events to come. A double holds only two and a half hours of whole
 * picoseconds, so times count from an origin that moves on by whole seconds.
 */
export class Clock {
  /** Two fields would do, but Bun converts a field that holds a double at each read and write. */
  private readonly times = new Float64Array(2);
  /** The three kinds of event, in the order in which they run at one instant. */
  declare readonly transmissionEnds: Agenda;
  /** For a port that receives nothing, this is the end of its device's back-off. */
  declare readonly completions: Agenda;
  /** These are all due now. */
  readonly beginnings: PortSet = new PortSet();

  constructor(portCount: number) {
    this.transmissionEnds = agendaFor(portCount);
    this.completions = agendaFor(portCount);
  }

  get originSeconds(): number {
    return this.times[ORIGIN_SECONDS];
  }

  get nowPs(): number {
    return this.times[NOW_PS];
  }

  set nowPs(timePs: number) {
    this.times[NOW_PS] = timePs;
  }

  /** Since the start. It is rounded down to a nanosecond, and exact for the first 104 days. */
  get elapsedNs(): number {
    return this.originSeconds * 1e9 + Math.floor(this.nowPs / 1000);
  }

  get nextEventPs(): number {
    if (!this.beginnings.isEmpty) return this.nowPs;
    return Math.min(this.transmissionEnds.earliestPs, this.completions.earliestPs);
  }

  moveOrigin(seconds: number): void {
    const shiftPs = seconds * SECOND_PS;
    this.times[ORIGIN_SECONDS] += seconds;
    this.nowPs -= shiftPs;
    this.transmissionEnds.moveOrigin(shiftPs);
    this.completions.moveOrigin(shiftPs);
  }
}
