import { Devices } from "./devices.ts";
import type { Port } from "./port.ts";

/** Devices that send captured packets: each record is one, and its destination is known. */
export class PacketDevices extends Devices {
  /** Where the packet that is arriving on each port will go. */
  readonly #destinations = new Int32Array(this.hub.ports.length);

  protected begin(port: Port): void {
    const { backlog, clock, hub } = this;
    const entry = backlog.oldest(port.number);
    const lengthBytes = backlog.lengthBytes(entry);
    const keptBytes = backlog.keptBytes(entry);
    const bytes = backlog.bytes(entry);
    const start = backlog.start(entry);
    // Nothing reads the bytes before the last is in, so they can all be stored at once.
    const packet = hub.admit(port, backlog.number(entry), lengthBytes, bytes, start, keptBytes);
    if (packet !== null) {
      packet.linkType = backlog.linkType(entry);
      hub.observer.bytesArrived?.(packet, 0, bytes, start, keptBytes);
    }
    port.arriving = packet;
    this.#destinations[port.number] = backlog.destination(entry);
    backlog.removeOldest(port.number);
    clock.completions.add(port.number, clock.nowPs + port.wireTimePs(lengthBytes));
  }

  protected complete(port: Port): void {
    if (port.arriving !== null) this.hub.forward(port.arriving, this.#destinations[port.number]);
  }
}
