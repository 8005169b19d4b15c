import { fractionOf } from "../base/fraction.ts";
import { Clock, SECOND_PS } from "./clock.ts";
import { encodeFrame, MESSAGE_BYTES } from "./frame.ts";
import { Memory } from "./memory.ts";
import { combineObservers, DROP_CAUSES, type DropCause, type HubObserver } from "./observer.ts";
import type { Packet, PacketStore } from "./packet.ts";
import { Port, type Reply } from "./port.ts";
import type { HubSettings, Policy } from "./settings.ts";
import { Waits } from "./waits.ts";

/** As a destination: every port but the packet's own. */
export const FLOOD = -1;

/**
 * What every packet goes through, however it came in: admission to the pool, the queues, and
 * sending. `Devices` drive it, one event at a time. The steps that each packet takes are arrow
 * functions, because V8 then compiles them for this one hub.
 */
export class Hub {
  declare readonly settings: HubSettings;
  declare readonly clock: Clock;
  declare readonly ports: readonly Port[];
  declare readonly memory: Memory;
  /** `null` while drops are all that is watched, which keeps every other hook off the fast path. */
  observer: HubObserver | null = null;
  private reportDrop: HubObserver["dropped"] = undefined;

  extraCopies = 0;
  commands = 0;
  congestionMessages = 0;
  /** Those that were made to fail. */
  failedAllocations = 0;
  /** The number of the packet that was last given pool memory. */
  latestPacket = 0;
  /** When a packet was last offered to a port. */
  lastForwardPs = 0;
  readonly dropped = Object.fromEntries(DROP_CAUSES.map((cause) => [cause, 0])) as Record<
    DropCause,
    number
  >;
  readonly waits: Waits = new Waits();

  private policy: Policy = "shared";
  private alphaNumerator = 1;
  private alphaDenominator = 1;
  /** The most, over all offers, of used + queue ÷ alpha, times alpha's numerator. */
  private peakNeed = 0;
  declare private readonly backoffPs: number;

  constructor(settings: HubSettings, store: PacketStore) {
    this.settings = settings;
    this.clock = new Clock(settings.ports);
    this.ports = Array.from({ length: settings.ports }, (_, number) => new Port(number, settings));
    this.memory = new Memory(settings.poolBytes, store);
    this.backoffPs = Math.round(settings.backoffNs * 1000);
    this.setPolicy(settings.policy, settings.alpha);
  }

  /** The smallest pool in which the dynamic threshold would have let every offer so far pass. */
  get dynamicNeedBytes(): number {
    return Math.ceil(this.peakNeed / this.alphaNumerator);
  }

  watch(observers: readonly HubObserver[]): void {
    const { dropped, ...others } = combineObservers(observers);
    this.reportDrop = dropped;
    this.observer = Object.values(others).some(Boolean) ? others : null;
  }

  setPolicy(policy: Policy, alpha: number): void {
    const { numerator, denominator } = fractionOf(alpha);
    this.policy = policy;
    this.alphaNumerator = Number(numerator);
    this.alphaDenominator = Number(denominator);
  }

  /** A packet's first byte: takes its whole cost from the pool, or drops it and gives `null`. */
  readonly admit = (
    port: Port,
    number: number,
    lengthBytes: number,
    bytes: Uint8Array,
    start: number,
    keptBytes: number,
  ): Packet | null => {
    const memory = this.memory;
    const costBytes = memory.store.costOf(lengthBytes);
    if (costBytes > memory.freeBytes || memory.congested) {
      const cause = this.makeRoom(costBytes);
      if (cause !== null) return this.refuse(port, cause, number, lengthBytes);
    }
    this.latestPacket = number;
    const packet = memory.take(costBytes, lengthBytes, bytes, start, keptBytes);
    if (packet === null) {
      // An allocation that was made to fail says nothing about congestion.
      this.failedAllocations++;
      this.drop(port, "noBuffer", number);
      return null;
    }
    packet.number = number;
    packet.source = port.number;
    this.observer?.poolChanged?.();
    return packet;
  };

  /** A packet's last byte: offers it to its port, or to all for `FLOOD`, and lets go of it. */
  readonly forward = (packet: Packet, destination: number): void => {
    this.observer?.completed?.(packet);
    packet.completedPs = this.lastForwardPs = this.clock.nowPs;
    if (destination === FLOOD) this.flood(packet);
    else this.offer(this.ports[destination], packet);
    this.release(packet);
  };

  drop(port: Port, cause: DropCause, packetNumber: number): void {
    this.dropped[cause]++;
    this.reportDrop?.(port, cause, packetNumber);
  }

  /** One holder lets go of the packet. With the last, its memory is released. */
  readonly release = (packet: Packet): void => {
    if (--packet.holders > 0) return;
    this.memory.release(packet, this.ports[packet.source]);
    this.observer?.poolChanged?.();
  };

  reply(port: Port, reply: Reply): void {
    port.replies.add(reply);
    if (port.sending === null) this.sendNext(port);
  }

  /** Drops the port's waiting packets, and tells how many there were. */
  flush(port: Port): number {
    const count = port.waiting.length;
    while (port.waiting.length > 0) this.evict(port, port.waiting.takeOldest(), "flushed");
    return count;
  }

  /** The last byte of what the port is sending has left. */
  readonly endTransmission = (port: Port): void => {
    if (port.leaving !== null) {
      port.sent++;
      this.dequeue(port, port.leaving);
      port.leaving = null;
    } else if (port.sending === "reply") {
      this.release(port.replies.takeOldest().command);
    } else {
      this.congestionMessages++;
      port.owesCongestion = false;
      port.backoffEndPs = this.clock.nowPs + this.backoffPs;
    }
    this.sendNext(port);
  };

  moveOrigin(seconds: number): void {
    const shiftPs = seconds * SECOND_PS;
    this.clock.moveOrigin(seconds);
    this.lastForwardPs -= shiftPs;
    // A flooded packet waits in several queues, but must be shifted once.
    const waiting = new Set<Packet>();
    for (const port of this.ports) {
      port.backoffEndPs -= shiftPs;
      for (let index = 0; index < port.waiting.length; index++) waiting.add(port.waiting.at(index));
    }
    for (const packet of waiting) packet.completedPs -= shiftPs;
  }

  /** Pushes packets out if the policy allows. Gives the reason why there is still no room, if any. */
  private makeRoom(costBytes: number): DropCause | null {
    const memory = this.memory;
    if (costBytes > memory.budgetBytes) return "tooBig";
    while (this.policy === "pushout" && costBytes > memory.freeBytes) {
      const victim = this.longestQueue();
      if (victim === null) break;
      this.evict(victim, victim.waiting.takeNewest(), "pushedOut");
    }
    return memory.congested || costBytes > memory.freeBytes ? "noBuffer" : null;
  }

  /** Among those with a waiting packet; the lowest port on a tie. */
  private longestQueue(): Port | null {
    let longest: Port | null = null;
    for (const port of this.ports) {
      if (port.waiting.length === 0) continue;
      if (longest === null || port.queueBytes > longest.queueBytes) longest = port;
    }
    return longest;
  }

  private refuse(port: Port, cause: DropCause, packetNumber: number, lengthBytes: number): null {
    this.memory.store.deny(lengthBytes);
    this.drop(port, cause, packetNumber);
    if (cause === "noBuffer") {
      this.memory.congested = true;
      port.owesCongestion = true;
      if (port.sending === null) this.sendNext(port);
    }
    return null;
  }

  private flood(packet: Packet): void {
    this.extraCopies += this.ports.length - 2;
    for (const port of this.ports) {
      if (port.number !== packet.source) this.offer(port, packet);
    }
  }

  private readonly offer = (port: Port, packet: Packet): void => {
    if (!port.up) return this.drop(port, "noRoute", packet.number);
    port.offeredBytes += packet.lengthBytes + port.overheadBytes;
    if (this.isFull(port, packet.costBytes)) return this.drop(port, "queueFull", packet.number);
    packet.holders++;
    port.queueBytes += packet.costBytes;
    if (port.queueBytes > port.peakQueueBytes) port.peakQueueBytes = port.queueBytes;
    this.observer?.queueChanged?.(port);
    if (port.sending === null) this.sendPacket(port, packet);
    else port.waiting.add(packet);
  };

  private isFull(port: Port, costBytes: number): boolean {
    const { usedBytes, budgetBytes } = this.memory;
    // This is "queue > alpha × free", turned so that it also tells the pool that would do.
    const need = usedBytes * this.alphaNumerator + port.queueBytes * this.alphaDenominator;
    if (need > this.peakNeed) this.peakNeed = need;
    if (port.queueBytes + costBytes > port.queueLimitBytes) return true;
    return need > budgetBytes * this.alphaNumerator && this.policy === "dynamic";
  }

  private evict(port: Port, packet: Packet, cause: DropCause): void {
    this.drop(port, cause, packet.number);
    this.dequeue(port, packet);
  }

  private dequeue(port: Port, packet: Packet): void {
    port.queueBytes -= packet.costBytes;
    this.observer?.queueChanged?.(port);
    this.release(packet);
  }

  private readonly sendNext = (port: Port): void => {
    if (port.owesCongestion) {
      this.sendMessage(port, "congestion", congestionMessage(port.number));
    } else if (port.replies.length > 0) {
      this.sendMessage(port, "reply", port.replies.at(0).frame);
    } else if (port.waiting.length > 0) {
      this.sendPacket(port, port.waiting.takeOldest());
    } else {
      port.sending = null;
    }
  };

  private sendMessage(port: Port, kind: "congestion" | "reply", frame: Uint8Array): void {
    port.sending = kind;
    this.observer?.sendsMessage?.(port, frame);
    this.clock.transmissionEnds.add(port.number, this.clock.nowPs + port.wireTimePs(MESSAGE_BYTES));
  }

  private readonly sendPacket = (port: Port, packet: Packet): void => {
    const clock = this.clock;
    port.sending = "data";
    port.leaving = packet;
    packet.departures++;
    this.waits.add(clock.nowPs - packet.completedPs);
    this.observer?.sendsPacket?.(port, packet);
    clock.transmissionEnds.add(port.number, clock.nowPs + port.wireTimePs(packet.lengthBytes));
  };
}

const congestionMessages: Uint8Array[] = [];

function congestionMessage(port: number): Uint8Array {
  return congestionMessages[port] ??= encodeFrame({ type: "congestion", port });
}
