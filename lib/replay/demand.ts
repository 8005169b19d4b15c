import { fractionOf } from "../base/fraction.ts";
import { SECOND_PS } from "../hub/clock.ts";
import type { Hub } from "../hub/hub.ts";
import type { HubObserver } from "../hub/observer.ts";
import type { Packet } from "../hub/packet.ts";
import type { Port } from "../hub/port.ts";
import type { Policy } from "../hub/settings.ts";

/** A load just above 1 is the last packet sticking out, not a queue that grows. */
export const OVERLOAD_LEAST = 1.02;

/** A port that is offered more than it can send, over the whole input. */
export interface Overload {
  port: number;
  /** Above 1. */
  load: number;
}

/** Measures what the traffic asks of the pool and of each port. */
export class Demand implements HubObserver {
  readonly #hub: Hub;
  readonly #alphaNumerator: number;
  readonly #alphaDenominator: number;
  /** The most, over all offers, of used + queue ÷ alpha, times alpha's numerator. */
  #dynamicNeed = 0;
  readonly #offeredPs: Float64Array;
  #lastOfferPs = 0;

  constructor(hub: Hub) {
    const { numerator, denominator } = fractionOf(hub.settings.alpha);
    this.#hub = hub;
    this.#alphaNumerator = Number(numerator);
    this.#alphaDenominator = Number(denominator);
    this.#offeredPs = new Float64Array(hub.ports.length);
  }

  offered(port: Port, packet: Packet): void {
    const { clock, memory } = this.#hub;
    const need = memory.usedBytes * this.#alphaNumerator + port.queueBytes * this.#alphaDenominator;
    if (need > this.#dynamicNeed) this.#dynamicNeed = need;
    this.#offeredPs[port.number] += port.wireTimePs(packet.lengthBytes);
    this.#lastOfferPs = clock.originSeconds * SECOND_PS + clock.nowPs;
  }

  /**
   * The smallest pool in which a policy would refuse nothing, if this run's pool was never short.
   * Until something is refused all policies behave alike, so one run answers for all four.
   */
  poolBytes(policy: Policy): number {
    const { memory, ports, settings } = this.#hub;
    const least = Math.max(memory.peakBytes, memory.store.costOf(0));
    if (policy === "dynamic") {
      return Math.max(least, Math.ceil(this.#dynamicNeed / this.#alphaNumerator));
    }
    if (policy !== "static" || settings.queueLimitBytes !== null) return least;
    return Math.max(least, ...ports.map((port) => port.peakQueueBytes * ports.length));
  }

  /** What each port was offered, as a share of what it could send until the last offer of all. */
  loads(): number[] {
    return Array.from(this.#offeredPs, (offeredPs) => offeredPs / (this.#lastOfferPs || Infinity));
  }

  worstOverload(): Overload | null {
    const loads = this.loads();
    const load = Math.max(...loads);
    return load > OVERLOAD_LEAST ? { port: loads.indexOf(load), load } : null;
  }
}
