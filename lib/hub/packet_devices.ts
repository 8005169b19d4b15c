import { Devices } from "./devices.ts";
import type { DueRecord, Port } from "./port.ts";

/** Devices that send captured packets: each record is one, and its destination is known. */
export class PacketDevices extends Devices {
  protected begin(port: Port, due: DueRecord): void {
    const { clock, hub } = this;
    const { bytes, start, keptBytes, lengthBytes } = due;
    // Nothing reads the bytes before the last is in, so they can all be stored at once.
    const packet = hub.admit(port, due.number, lengthBytes, bytes, start, keptBytes);
    if (packet !== null) {
      packet.linkType = due.linkType;
      hub.observer?.bytesArrived?.(packet, 0, bytes, start, keptBytes);
    }
    port.arriving = packet;
    port.destination = due.destination;
    this.backlog.remove(port, due);
    clock.completions.add(port.number, clock.nowPs + port.wireTimePs(lengthBytes));
  }

  protected complete(port: Port): void {
    if (port.arriving !== null) this.hub.forward(port.arriving, port.destination);
  }
}
