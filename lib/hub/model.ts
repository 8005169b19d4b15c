import { InputError } from "../base/errors.ts";
import { Backlog } from "./backlog.ts";
import { ChainStore } from "./chain_store.ts";
import { type HubFigures, hubFigures, type PortFigures, portFigures } from "./figures.ts";
import { FrameDevices } from "./frame_devices.ts";
import { Hub } from "./hub.ts";
import type { Packet } from "./packet.ts";
import type { Port } from "./port.ts";
import { completeSettings, type HubSettings, refuseUnknownOptions } from "./settings.ts";
import type { StoreOptions } from "./store_options.ts";

/** A frame that left a port. Times count from the start, and their fractions are picoseconds. */
export interface SentFrame {
  bytes: Uint8Array;
  /** Its first byte out. */
  startNs: number;
  /** When the port was free again. */
  endNs: number;
}

/** The figures of a `HubModel` so far. */
export interface HubModelReport {
  hub: HubFigures;
  pool: { budgetBytes: number; usedBytes: number; peakBytes: number };
  ports: PortFigures[];
}

/** Longer feeds are taken in runs of this size, which changes nothing. */
const RUN_BYTES = 64 * 1024;

/**
 * The hub as a golden model: bytes go in, the clock moves when told to, and frames come out.
 * @example
 * const hub = new HubModel({ ports: 4 });
 * hub.feed(0, encodeCommand({ name: "stats", port: 2 }));
 * hub.drain();
 * decodeFrame(hub.take(0)[0].bytes); // The reply.
 */
export class HubModel {
  readonly #hub: Hub;
  readonly #devices: FrameDevices;
  readonly #run: Uint8Array;
  readonly #runStart: number;
  /** For each port, what has begun to leave and was not taken yet. */
  readonly #sent: SentFrame[][];

  constructor(options: Partial<HubSettings> & StoreOptions = {}) {
    refuseUnknownOptions(options, []);
    const settings = completeSettings(options);
    const store = new ChainStore(options, settings.poolBytes, RUN_BYTES);
    const { arena, scratch } = store.pool;
    this.#hub = new Hub(settings, store);
    this.#devices = new FrameDevices(
      this.#hub,
      new Backlog(this.#hub.ports, arena, scratch.subarray(0, 0)),
    );
    this.#run = scratch;
    this.#runStart = scratch.byteOffset - arena.byteOffset;
    this.#sent = this.#hub.ports.map(() => []);
    this.#hub.watch([{
      sendsPacket: (port, packet) => this.#keep(port, this.#bytesOf(packet)),
      sendsMessage: (port, frame) => this.#keep(port, frame.slice()),
    }]);
  }

  get nowNs(): number {
    return this.#timeNs(0);
  }

  /**
   * Gives a port's device bytes to send, in any cut. They follow its earlier bytes at the port's
   * rate, from now on. They are copied, and wait outside the pool.
   */
  feed(port: number, bytes: Uint8Array): void {
    const device = this.#port(port);
    for (let start = 0; start < bytes.length; start += RUN_BYTES) {
      const run = bytes.subarray(start, start + RUN_BYTES);
      this.#run.set(run);
      this.#devices.feed(device, this.#runStart, run.length, 0);
      this.#devices.backlog.keep();
    }
  }

  /** Runs up to a time. A frame that would begin at that very time begins with the next advance. */
  advanceTo(timeNs: number): void {
    if (!(timeNs >= this.nowNs && timeNs < Infinity)) {
      throw new InputError(`Cannot advance to ${timeNs} ns: the clock stands at ${this.nowNs} ns`);
    }
    const seconds = Math.floor(timeNs / 1e9);
    this.#devices.advanceTo(seconds, Math.round((timeNs - seconds * 1e9) * 1000));
  }

  advanceBy(durationNs: number): void {
    this.advanceTo(this.nowNs + durationNs);
  }

  /** Runs until all that was fed has come in, half frames are given up, and every port is idle. */
  drain(): void {
    this.#devices.drain();
  }

  /** The frames that have wholly left a port since the last call, in order. */
  take(port: number): SentFrame[] {
    const stillLeaving = this.#port(port).isIdle ? 0 : 1;
    return this.#sent[port].splice(0, this.#sent[port].length - stillLeaving);
  }

  /** The figures so far, as `replay --json` names them. */
  report(): HubModelReport {
    const { budgetBytes, usedBytes, peakBytes } = this.#hub.memory;
    const pool = { budgetBytes, usedBytes, peakBytes };
    return { hub: hubFigures(this.#hub), pool, ports: portFigures(this.#hub) };
  }

  #port(number: number): Port {
    const { ports } = this.#hub;
    if (Number.isInteger(number) && number >= 0 && number < ports.length) return ports[number];
    throw new InputError(`Cannot use port ${number}: the hub has ports 0 to ${ports.length - 1}`);
  }

  #bytesOf(packet: Packet): Uint8Array {
    const bytes = new Uint8Array(packet.keptBytes);
    this.#hub.memory.read(packet, bytes, 0);
    return bytes;
  }

  #keep(port: Port, bytes: Uint8Array): void {
    const endNs = this.#timeNs(port.wireTimePs(bytes.length));
    this.#sent[port.number].push({ bytes, startNs: this.nowNs, endNs });
  }

  #timeNs(laterPs: number): number {
    const { originSeconds, nowPs } = this.#hub.clock;
    return originSeconds * 1e9 + (nowPs + laterPs) / 1000;
  }
}
