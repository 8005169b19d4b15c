import type { PacketRecord } from "../capture/packet.ts";
import type { Backlog } from "./backlog.ts";
import { type Clock, SECOND_PS } from "./clock.ts";
import type { Hub } from "./hub.ts";
import type { DueRecord, Port } from "./port.ts";

/** The origin moves before the clock passes this, which leaves room for the longest timeout. */
const HORIZON_SECONDS = 1000;
const HORIZON_PS = HORIZON_SECONDS * SECOND_PS;
/** As a count of events, which is never reached. */
const ALL = -1;

/**
 * The devices on a hub's ports, and the loop that runs all events in order. Each device sends its
 * records one after another. A subclass says what a record is: a packet, or a run of frame bytes.
 */
export abstract class Devices {
  declare readonly hub: Hub;
  declare readonly backlog: Backlog;
  declare protected readonly clock: Clock;

  constructor(hub: Hub, backlog: Backlog) {
    this.hub = hub;
    this.backlog = backlog;
    this.clock = hub.clock;
  }

  /** The first byte of the port's next packet arrives. This must schedule its completion. */
  protected abstract begin(port: Port, due: DueRecord): void;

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
    if (!port.receiving && port.oldestDue === null) this.clock.beginnings.add(port.number);
    this.backlog.add(port, record, start, number, destination);
  }

  /**
   * Runs every event up to a time. Packets that begin at that very time are left for later, since
   * a record that is offered next may be on a lower port and so go first.
   */
  advanceTo(seconds: number, picoseconds: number): void {
    const clock = this.clock;
    if (seconds - clock.originSeconds > HORIZON_SECONDS) this.approach(seconds);
    const limitPs = (seconds - clock.originSeconds) * SECOND_PS + picoseconds;
    if (limitPs <= clock.nowPs) return;
    this.run(limitPs, ALL);
    clock.nowPs = limitPs;
  }

  /** Runs the next event, whenever it is. Gives false if there is none. */
  step(): boolean {
    const nextPs = this.clock.nextEventPs;
    if (nextPs === Infinity) return false;
    if (nextPs > HORIZON_PS) this.moveOrigin(Math.floor(nextPs / SECOND_PS));
    this.run(Infinity, 1);
    return true;
  }

  /** Runs until every record has come in and every queue is empty. */
  drain(): void {
    while (this.step());
  }

  protected moveOrigin(seconds: number): void {
    this.hub.moveOrigin(seconds);
  }

  /** Brings the origin near a distant time, skipping each silence in one step. */
  private approach(seconds: number): void {
    const clock = this.clock;
    while (seconds - clock.originSeconds > HORIZON_SECONDS) {
      this.run(HORIZON_PS, ALL);
      const silentSeconds = Math.floor(clock.nextEventPs / SECOND_PS);
      this.moveOrigin(Math.min(seconds - clock.originSeconds, silentSeconds));
    }
  }

  /** Runs the events up to `limitPs` but the beginnings at it, or the first `count` of them. */
  private readonly run = (limitPs: number, count: number): void => {
    const { clock, hub } = this;
    const { transmissionEnds, completions, beginnings } = clock;
    const { ports, observer } = hub;
    for (let left = count; left !== 0; left--) {
      const endPs = transmissionEnds.earliestPs;
      const completionPs = completions.earliestPs;
      const nextPs = endPs <= completionPs ? endPs : completionPs;
      if (!beginnings.isEmpty && nextPs > clock.nowPs) {
        if (clock.nowPs >= limitPs) return;
        this.runBeginning(ports[beginnings.takeLowest()]);
      } else {
        if (nextPs > limitPs) return;
        clock.nowPs = nextPs;
        if (endPs <= completionPs) hub.endTransmission(ports[transmissionEnds.takeEarliest()]);
        else this.runCompletion(ports[completions.takeEarliest()]);
      }
      observer?.eventEnded?.();
    }
  };

  private runBeginning(port: Port): void {
    const { clock } = this;
    if (port.backoffEndPs > clock.nowPs) {
      return clock.completions.add(port.number, port.backoffEndPs);
    }
    port.received++;
    port.receiving = true;
    this.begin(port, port.oldestDue!);
  }

  private runCompletion(port: Port): void {
    if (port.receiving) this.complete(port);
    port.receiving = false;
    port.arriving = null;
    if (port.oldestDue !== null) this.clock.beginnings.add(port.number);
  }
}
