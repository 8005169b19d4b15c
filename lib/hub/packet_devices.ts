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

  protected readonly begin = (port: Port, packet: Packet): void => {
    const { backlog, clock, hub } = this;
    port.received++;
    port.receiving = true;
    // Nothing reads the bytes before the last is in, so they can all be stored at once.
    if (hub.admit(packet)) {
      port.arriving = packet;
      const { observer } = hub;
      observer?.bytesArrived?.(packet, 0, backlog.bytesOf(packet), packet.start, packet.keptBytes);
    }
    backlog.remove(port, packet);
    clock.completions.add(port.number, clock.nowPs + port.wireTimePs(packet.lengthBytes));
    if (port.arriving === null) hub.memory.spares.give(packet);
  };

  protected complete({ arriving }: Port): void {
    if (arriving !== null) this.hub.forward(arriving, arriving.destination);
  }
}
