import type { PacketRecord } from "../capture/packet.ts";
import { type Backlog, NO_ENTRY } from "./backlog.ts";
import { type Clock, SECOND_PS } from "./clock.ts";
import type { Hub } from "./hub.ts";
import type { Port } from "./port.ts";

/** The origin moves before the clock passes this, which leaves room for the longest timeout. */
const HORIZON_SECONDS = 1000;
const HORIZON_PS = HORIZON_SECONDS * SECOND_PS;

/**
 * The devices on a hub's ports, and the loop that runs all events in order. Each device sends its
 * records one after another. A subclass says what a record is: a packet, or a run of frame bytes.
 */
export abstract class Devices {
  readonly hub: Hub;
  readonly backlog: Backlog;
  protected readonly clock: Clock;

  constructor(hub: Hub, backlog: Backlog) {
    this.hub = hub;
    this.backlog = backlog;
    this.clock = hub.clock;
  }

  /** The first byte of the port's next packet arrives. This must schedule its completion. */
  protected abstract begin(port: Port): void;

  /** The packet that was on its way in is whole, or is given up. */
  protected abstract complete(port: Port): void;

  /** Hands a device a record that is due now. Its bytes begin at `start` in the backlog's arena. */
  offer(
    port: Port,
    record: PacketRecord,
    start: number,
    number: number,
    destination: number,
  ): void {
    const idle = !port.receiving && this.backlog.oldest(port.number) === NO_ENTRY;
    this.backlog.add(port.number, record, start, number, destination);
    if (idle) this.clock.beginnings.add(port.number, this.clock.nowPs);
  }

  /**
   * Runs every event up to a time. Packets that begin at that very time are left for later, since
   * a record that is offered next may be on a lower port and so go first.
   */
  advanceTo(seconds: number, picoseconds: number): void {
    const clock = this.clock;
    if (seconds - clock.originSeconds > HORIZON_SECONDS) this.#approach(seconds);
    const limitPs = (seconds - clock.originSeconds) * SECOND_PS + picoseconds;
    while (this.#runNext(limitPs));
    if (limitPs > clock.nowPs) clock.nowPs = limitPs;
  }

  /** Runs the next event, whenever it is. Gives false if there is none. */
  step(): boolean {
    const nextPs = this.clock.nextEventPs;
    if (nextPs === Infinity) return false;
    if (nextPs > HORIZON_PS) this.moveOrigin(Math.floor(nextPs / SECOND_PS));
    return this.#runNext(Infinity);
  }

  /** Runs until every record has come in and every queue is empty. */
  drain(): void {
    while (this.step());
  }

  protected moveOrigin(seconds: number): void {
    this.hub.moveOrigin(seconds);
  }

  /** Brings the origin near a distant time, skipping each silence in one step. */
  #approach(seconds: number): void {
    const clock = this.clock;
    while (seconds - clock.originSeconds > HORIZON_SECONDS) {
      while (this.#runNext(HORIZON_PS));
      const silentSeconds = Math.floor(clock.nextEventPs / SECOND_PS);
      this.moveOrigin(Math.min(seconds - clock.originSeconds, silentSeconds));
    }
  }

  #runNext(limitPs: number): boolean {
    const { clock, hub } = this;
    const endPs = clock.transmissionEnds.earliestPs;
    const completionPs = clock.completions.earliestPs;
    const beginningPs = clock.beginnings.earliestPs;
    if (endPs <= completionPs && endPs <= beginningPs) {
      if (endPs > limitPs) return false;
      clock.nowPs = endPs;
      hub.endTransmission(hub.ports[clock.transmissionEnds.takeEarliest()]);
    } else if (completionPs <= beginningPs) {
      if (completionPs > limitPs) return false;
      clock.nowPs = completionPs;
      this.#runCompletion(hub.ports[clock.completions.takeEarliest()]);
    } else {
      if (beginningPs >= limitPs) return false;
      clock.nowPs = beginningPs;
      this.#runBeginning(hub.ports[clock.beginnings.takeEarliest()]);
    }
    hub.observer.eventEnded?.();
    return true;
  }

  #runBeginning(port: Port): void {
    const clock = this.clock;
    if (port.backoffEndPs > clock.nowPs) {
      return clock.beginnings.add(port.number, port.backoffEndPs);
    }
    port.received++;
    port.receiving = true;
    this.begin(port);
  }

  #runCompletion(port: Port): void {
    const clock = this.clock;
    this.complete(port);
    port.receiving = false;
    port.arriving = null;
    if (this.backlog.oldest(port.number) !== NO_ENTRY) {
      clock.beginnings.add(port.number, clock.nowPs);
    }
  }
}
