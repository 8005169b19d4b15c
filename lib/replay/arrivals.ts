import { InputError } from "../base/errors.ts";
import { formatCount, plural } from "../base/format.ts";
import { truncationWarning } from "../capture/open.ts";
import { LINK_HUB_FRAMES, PacketRecord, type PacketSource } from "../capture/packet.ts";
import { type Pace, Pacer } from "./pace.ts";
import { ADDRESSES_MAX, PortMap, type PortMapOptions } from "./port_map.ts";

/** A record, with when it is due and which way it goes. One object serves all in turn. */
export class Arrival {
  record: PacketRecord = new PacketRecord();
  /** Its place in the whole input, from 1. */
  number = 0;
  dueSeconds = 0;
  duePs = 0;
  port = 0;
  /** A port or `FLOOD`. Hub frames carry their own. */
  destination = 0;
}

export interface ArrivalSink {
  /** The record's bytes lie in `window`. */
  add(arrival: Arrival, window: Uint8Array): void;
  /** The window's bytes are about to change. */
  endBlock?(): void;
}

/** Where an input's records go. */
export interface Player {
  arrivals: Arrivals;
  window: Uint8Array;
  sink: ArrivalSink;
}

export interface ArrivalOptions extends PortMapOptions {
  /** The default is the timestamps' own. */
  pace?: Pace;
  /** Stop after this many records. */
  limit?: number;
}

export interface InputFigures {
  packets: number;
  capturedBytes: number;
  wireBytes: number;
  truncatedFile: boolean;
}

/** Where to look a packet up. */
export interface Place {
  file: string;
  packet: number;
  pass: number;
}

/** Turns the records of one source after another into arrivals, and counts them. */
export class Arrivals {
  readonly arrival: Arrival = new Arrival();
  readonly figures: InputFigures = {
    packets: 0,
    capturedBytes: 0,
    wireBytes: 0,
    truncatedFile: false,
  };
  declare readonly pacer: Pacer;
  declare readonly portMap: PortMap;
  /** The sources of the first pass, with how many records came before each. */
  readonly files: { name: string; packetsBefore: number }[] = [];
  /** Whether the input is hub frames, as its first record says. */
  isFrames = false;

  declare private readonly portCount: number;
  declare private readonly limit: number;
  private readonly truncations = new Set<string>();
  private packetsInPass = Infinity;
  private cutFrameRecords = 0;

  constructor(portCount: number, options: ArrivalOptions) {
    this.pacer = new Pacer(options.pace ?? { multiplier: 1 });
    this.portMap = new PortMap(portCount, options);
    this.portCount = portCount;
    this.limit = options.limit ?? Infinity;
  }

  get atLimit(): boolean {
    return this.figures.packets >= this.limit;
  }

  /** Hands the source's records to `sink`. After each block, `goOn` may stop that. */
  async play(
    source: PacketSource,
    name: string,
    sink: ArrivalSink,
    goOn: () => boolean | Promise<boolean> = () => true,
  ): Promise<void> {
    const packetsBefore = this.figures.packets;
    if (this.packetsInPass === Infinity) this.files.push({ name, packetsBefore });
    this.pacer.startFile();
    for (let more = true; more && !this.atLimit;) {
      more = await source.fill();
      if (more) this.playBlock(source, sink);
      if (!(await goOn())) return;
    }
    if (!this.atLimit && source.truncated) {
      this.figures.truncatedFile = true;
      this.truncations.add(truncationWarning(name, this.figures.packets - packetsBefore));
    }
  }

  /** From here on the same files come again. */
  startNextPass(): void {
    this.packetsInPass = Math.min(this.packetsInPass, this.figures.packets);
    this.pacer.startPass();
  }

  placeOf(number: number): Place {
    const inPass = (number - 1) % this.packetsInPass + 1;
    const { name, packetsBefore } = this.files.findLast((file) => file.packetsBefore < inPass)!;
    const pass = Math.floor((number - 1) / this.packetsInPass) + 1;
    return { file: name, packet: inPass - packetsBefore, pass };
  }

  warnings(): string[] {
    const warnings = [...this.truncations];
    if (this.cutFrameRecords > 0) {
      const records = plural(this.cutFrameRecords, "record");
      warnings.push(`The snaplen cut ${records} of hub frames: only the kept bytes arrived`);
    }
    if (this.portMap.ignoredIpHosts && this.figures.packets > 0 && !this.isFrames) {
      warnings.push("--host pins an IP address, but no packet was mapped by one. Add --map ip");
    }
    return warnings;
  }

  private readonly playBlock = (source: PacketSource, sink: ArrivalSink): void => {
    const { window, packet: record } = source;
    const view = new DataView(window.buffer, window.byteOffset, window.length);
    this.arrival.record = record;
    while (!this.atLimit && source.next()) {
      this.count(record);
      if (record.linkType === LINK_HUB_FRAMES || this.isFrames) this.locateFrameBytes(record);
      else this.locatePacket(window, view, record);
      sink.add(this.arrival, window);
    }
    sink.endBlock?.();
  };

  private count(record: PacketRecord): void {
    const { arrival, figures, pacer } = this;
    arrival.number = ++figures.packets;
    figures.capturedBytes += record.capturedBytes;
    figures.wireBytes += record.wireBytes;
    pacer.add(record);
    arrival.dueSeconds = pacer.dueSeconds;
    arrival.duePs = pacer.duePs;
  }

  private locatePacket(window: Uint8Array, view: DataView, record: PacketRecord): void {
    const { arrival, portMap } = this;
    portMap.locate(window, view, record);
    if (portMap.addressCount > ADDRESSES_MAX) {
      throw this.refusal(`the hub learns at most ${formatCount(ADDRESSES_MAX)} addresses`);
    }
    arrival.port = portMap.source;
    arrival.destination = portMap.destination;
  }

  private locateFrameBytes(record: PacketRecord): void {
    if (this.arrival.number === 1) this.isFrames = true;
    if (!this.isFrames || record.linkType !== LINK_HUB_FRAMES) {
      throw this.refusal(
        `hub frames (link type ${LINK_HUB_FRAMES}) cannot be mixed with other link types. ` +
          `This packet has link type ${record.linkType}, unlike those before it`,
      );
    }
    if (record.interfaceId >= this.portCount) {
      throw this.refusal(
        `it is on interface ${record.interfaceId}, but the hub has ports 0 to ` +
          `${this.portCount - 1}. Raise --ports`,
      );
    }
    if (record.wireBytes > record.capturedBytes) this.cutFrameRecords++;
    this.arrival.port = record.interfaceId;
  }

  private refusal(cause: string): InputError {
    const { file, packet } = this.placeOf(this.arrival.number);
    return new InputError(`Cannot replay packet ${formatCount(packet)} of ${file}: ${cause}`);
  }
}
