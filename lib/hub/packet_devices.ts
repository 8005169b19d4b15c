import type { Backlog } from "./backlog.ts";
import { Devices } from "./devices.ts";
import type { Hub } from "./hub.ts";
import type { Packet } from "./packet.ts";
import type { Port } from "./port.ts";

/** Devices that send captured packets: each record is one, and its destination is known. */
export class PacketDevices extends Devices {
  /** The hub must have all its observers. */
  constructor(hub: Hub, backlog: Backlog) {
    // An observer sees each event in its turn, and a back-off starts at the end of a transmission.
    super(hub, backlog, hub.observer === null && hub.settings.backoffNs === 0);
  }

  protected offer(packet: Packet, isInTurn: boolean): void {
    const port = this.hub.ports[packet.source];
    if (!isInTurn || port.receiving || !this.mayBeginAtOnce()) this.enqueue(port, packet);
    else if (!this.receive(port, packet)) this.hub.memory.spares.give(packet);
  }

  protected begin(port: Port, packet: Packet): void {
    const isStored = this.receive(port, packet);
    this.backlog.remove(port, packet);
    if (!isStored) this.hub.memory.spares.give(packet);
  }

  protected complete({ arriving }: Port): void {
    if (arriving !== null) this.hub.forward(arriving, arriving.destination);
  }

  /**
   * No event may be left that would go first, and the clock must not have run past the record's
   * time. Where senders may lag, there is also no back-off to heed and no observer to tell.
   */
  private mayBeginAtOnce(): boolean {
    const { beginnings, completions, nowPs } = this.clock;
    return this.sendersMayLag && this.firstHeldBack === 0 && beginnings.isEmpty &&
      completions.earliestPs > nowPs;
  }

  /** Gives false if the hub drops the packet, which takes its time on the wire all the same. */
  private readonly receive = (port: Port, packet: Packet): boolean => {
    const { backlog, clock, hub } = this;
    port.received++;
    port.receiving = true;
    clock.completions.add(port.number, clock.nowPs + port.wireTimePs(packet.lengthBytes));
    // Nothing reads the bytes before the last is in, so they can all be stored at once.
    if (!hub.admit(packet)) return false;
    port.arriving = packet;
    const { observer } = hub;
    observer?.bytesArrived?.(packet, 0, backlog.bytesOf(packet), packet.start, packet.keptBytes);
    return true;
  };
}
