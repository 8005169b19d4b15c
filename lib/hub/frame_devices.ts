import { LINK_HUB_FRAMES, type PacketRecord } from "../capture/packet.ts";
import { SECOND_PS } from "./clock.ts";
import { Devices } from "./devices.ts";
import { frameBytesOf, KIND, kindOf } from "./frame.ts";
import { FrameRouter } from "./frame_router.ts";
import type { DueRecord, Port } from "./port.ts";

/** How far a port's stream of bytes has come. */
class Wire {
  /** What the frame that is on its way in still lacks. */
  missingBytes = 0;
  /** The end of the last byte that has been taken. */
  lastByteEndPs = 0;
  /** How much of the device's oldest record has been taken. */
  takenBytes = 0;
}

/** Devices that send hub frames: a record is any run of bytes, which go straight into the pool. */
export class FrameDevices extends Devices {
  readonly #wires = this.hub.ports.map(() => new Wire());
  readonly #router = new FrameRouter(this.hub);
  readonly #timeoutPs = Math.round(this.hub.settings.frameTimeoutNs * 1000);

  override offer(port: Port, record: PacketRecord, start: number, number: number): void {
    if (record.capturedBytes === 0) return;
    super.offer(port, record, start, number, 0);
    // A frame whose time was up has been given up by now, so this one may go on.
    if (this.#wires[port.number].missingBytes === 0) return;
    this.clock.completions.remove(port.number);
    this.#takeBytes(port);
  }

  protected begin(port: Port, due: DueRecord): void {
    const { hub } = this;
    const wire = this.#wires[port.number];
    const { bytes, number } = due;
    const start = due.start + wire.takenBytes;
    hub.observer?.frameBegins?.(port, bytes[start]);
    const frameBytes = frameBytesOf(bytes[start]);
    const isCommand = kindOf(bytes[start]) === KIND.command;
    const inSlot = isCommand ? hub.memory.takeSlot(port, number, frameBytes) : null;
    port.arriving = inSlot ?? hub.admit(port, number, frameBytes, bytes, start, 0);
    if (port.arriving !== null) port.arriving.linkType = LINK_HUB_FRAMES;
    wire.missingBytes = frameBytes;
    this.#takeBytes(port);
  }

  protected complete(port: Port): void {
    const wire = this.#wires[port.number];
    const whole = wire.missingBytes === 0;
    wire.missingBytes = 0;
    if (port.arriving === null) return;
    if (whole) this.#router.route(port, port.arriving);
    else this.#router.reject(port, port.arriving, "incomplete");
  }

  protected override moveOrigin(seconds: number): void {
    super.moveOrigin(seconds);
    for (const wire of this.#wires) wire.lastByteEndPs -= seconds * SECOND_PS;
  }

  /** Takes what the device has of the frame, and schedules its completion or its timeout. */
  #takeBytes(port: Port): void {
    const { backlog, clock, hub } = this;
    const wire = this.#wires[port.number];
    let endPs = Math.max(wire.lastByteEndPs, clock.nowPs);
    while (wire.missingBytes > 0 && port.oldestDue !== null) {
      const due = port.oldestDue;
      const count = Math.min(wire.missingBytes, due.keptBytes - wire.takenBytes);
      const packet = port.arriving;
      if (packet !== null) {
        const start = due.start + wire.takenBytes;
        hub.observer?.bytesArrived?.(packet, packet.keptBytes, due.bytes, start, count);
        hub.memory.append(packet, due.bytes, start, count);
      }
      endPs += count * port.byteTimePs;
      wire.missingBytes -= count;
      wire.takenBytes += count;
      if (wire.takenBytes === due.keptBytes) {
        backlog.remove(port, due);
        wire.takenBytes = 0;
      }
    }
    wire.lastByteEndPs = endPs;
    const lingerPs = wire.missingBytes === 0 ? port.wireTimePs(0) : this.#timeoutPs;
    clock.completions.add(port.number, endPs + lingerPs);
  }
}
