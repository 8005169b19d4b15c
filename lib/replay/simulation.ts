import { formatBytes, formatCount } from "../base/format.ts";
import { LINK_HUB_FRAMES, WINDOW_BYTES } from "../capture/packet.ts";
import { Backlog } from "../hub/backlog.ts";
import type { Devices } from "../hub/devices.ts";
import { FrameDevices } from "../hub/frame_devices.ts";
import { Hub } from "../hub/hub.ts";
import type { PacketStore } from "../hub/packet.ts";
import { PacketDevices } from "../hub/packet_devices.ts";
import type { HubSettings } from "../hub/settings.ts";
import type { Pool } from "../pool/pool.ts";
import type { Arrival, ArrivalSink } from "./arrivals.ts";

/** The most that waits for slow devices, counting 128 bytes for each record besides its own. */
const BACKLOG_BYTES_MAX = 64 * 1024 * 1024;

/** Room for that much, with the waste at the ends of its pages. */
const BACKLOG_ROOM_BYTES = BACKLOG_BYTES_MAX * 1.5;

/** The scratch that a pool needs for a workspace. Pages that are never touched cost nothing. */
export const WORKSPACE_BYTES: number = WINDOW_BYTES + BACKLOG_ROOM_BYTES;

/** Three views of one block of memory, so that bytes move between them by `copyWithin`. */
export interface Workspace {
  arena: Uint8Array;
  /** Where arrivals' bytes lie. */
  window: Uint8Array;
  backlogRoom: Uint8Array;
}

export function workspaceIn({ arena, scratch }: Pool): Workspace {
  const window = scratch.subarray(0, WINDOW_BYTES);
  return { arena, window, backlogRoom: scratch.subarray(WINDOW_BYTES, WORKSPACE_BYTES) };
}

/** One run of a hub: it takes arrivals in order, and holds back no more than the limit. */
export class Simulation implements ArrivalSink {
  declare readonly hub: Hub;
  declare private readonly backlog: Backlog;
  declare private readonly windowStart: number;
  /** The first arrival says which kind. */
  private devices: Devices | null = null;
  private firstHeldBack = 0;

  constructor(
    settings: HubSettings,
    store: PacketStore,
    { arena, window, backlogRoom }: Workspace,
  ) {
    this.hub = new Hub(settings, store);
    this.backlog = new Backlog(this.hub.ports, arena, backlogRoom);
    this.windowStart = window.byteOffset - arena.byteOffset;
  }

  readonly add = (arrival: Arrival): void => {
    const { record } = arrival;
    const devices = this.devices ??= this.devicesFor(record.linkType);
    devices.advanceTo(arrival.dueSeconds, arrival.duePs);
    const port = this.hub.ports[arrival.port];
    devices.offer(
      port,
      record,
      this.windowStart + record.start,
      arrival.number,
      arrival.destination,
    );
    if (this.backlog.sizeBytes > BACKLOG_BYTES_MAX) this.waitForDevices(devices, arrival.number);
  };

  endBlock(): void {
    this.backlog.keep();
  }

  drain(): void {
    this.devices?.drain();
  }

  /** Without this, run after run leaves garbage faster than the runtime collects it. */
  inheritSpares(earlier: Simulation): void {
    this.backlog.inheritSpares(earlier.backlog);
    this.hub.memory.inheritSpares(earlier.hub.memory);
  }

  warnings(): string[] {
    if (this.firstHeldBack === 0) return [];
    return [
      `From packet ${formatCount(this.firstHeldBack)} on, ${formatBytes(BACKLOG_BYTES_MAX)} ` +
      "waited for devices whose ports are too slow for them. Reading waited too, so packets on " +
      "other ports may have begun late. Raise --rate or lower the pace",
    ];
  }

  private devicesFor(linkType: number): Devices {
    const Kind = linkType === LINK_HUB_FRAMES ? FrameDevices : PacketDevices;
    return new Kind(this.hub, this.backlog);
  }

  private waitForDevices(devices: Devices, packetNumber: number): void {
    this.firstHeldBack ||= packetNumber;
    while (this.backlog.sizeBytes > BACKLOG_BYTES_MAX && devices.step());
  }
}
