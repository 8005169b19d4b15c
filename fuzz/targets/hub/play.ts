// Plays records through the real hub, in blocks, as `replay` does.
import { invariant } from "../../../lib/base/errors.ts";
import { Backlog } from "../../../lib/hub/backlog.ts";
import { Checker } from "../../../lib/hub/checker.ts";
import { hubFigures, portFigures } from "../../../lib/hub/figures.ts";
import { FrameDevices } from "../../../lib/hub/frame_devices.ts";
import { Hub } from "../../../lib/hub/hub.ts";
import type { HubObserver } from "../../../lib/hub/observer.ts";
import type { HubSettings } from "../../../lib/hub/settings.ts";
import type { Figures } from "./reference/figures.ts";
import type { Settings, WireRecord } from "./reference/model.ts";
import { freshStore } from "./stores.ts";

/** So little that the bytes of waiting records often have to be held elsewhere. */
const BACKLOG_ROOM_BYTES = 128 * 1024;
/** Written over a block once it is done, so that a record that still points there shows. */
const STALE_BYTE = 0xa5;

export function hubSettingsOf(settings: Settings): HubSettings {
  const { ports, ratesBps, overheadBytes, poolBytes, policy, alpha, queueLimitBytes } = settings;
  const { reserve: reservedSlots, backoffNs, frameTimeoutNs } = settings;
  return {
    ports,
    ratesBps,
    overheadBytes,
    poolBytes,
    policy,
    alpha,
    queueLimitBytes,
    reservedSlots,
    backoffNs,
    frameTimeoutNs,
  };
}

/** One run of a fresh hub, whose invariants are checked after every event. */
export class Play {
  readonly hub: Hub;
  /** How many records have been handed over. */
  recordsDue = 0;
  readonly #records: readonly WireRecord[];
  readonly #devices: FrameDevices;
  /** The front of the arena. */
  readonly #window: Uint8Array;

  constructor(settings: Settings, records: readonly WireRecord[]) {
    const windowBytes = records.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const scratchBytes = windowBytes + BACKLOG_ROOM_BYTES;
    const store = freshStore(settings, records, scratchBytes);
    const { arena, scratch, faults } = store.pool;
    if (settings.failShare > 0) faults.failShare(settings.failShare, 1);
    this.#records = records;
    this.#window = scratch.subarray(0, windowBytes);
    this.hub = new Hub(hubSettingsOf(settings), store);
    const backlog = new Backlog(this.hub.ports, arena, scratch.subarray(windowBytes, scratchBytes));
    this.#devices = new FrameDevices(this.hub, backlog);
  }

  /** Runs until the hub has drained, and gives its figures. */
  run(observer: HubObserver): Figures {
    const { hub } = this;
    const checker = new Checker(hub);
    hub.watch([checker, observer]);
    this.#feed();
    this.#devices.drain();
    checker.drained();
    invariant(this.#devices.backlog.sizeBytes === 0, "no record waits for a drained hub");
    const pool = { peakBytes: hub.memory.peakBytes, leakedBytes: hub.memory.store.bytesInUse() };
    return { hub: hubFigures(hub), pool, ports: portFigures(hub) };
  }

  #feed(): void {
    const devices = this.#devices;
    let dueNs = 0;
    let start = 0;
    for (const { port, timeNs, bytes } of this.#records) {
      dueNs = Math.max(dueNs, timeNs);
      devices.advanceTo((dueNs - dueNs % 1e9) / 1e9, dueNs % 1e9 * 1000);
      this.#window.set(bytes, start);
      devices.feed(this.hub.ports[port], start, bytes.length, ++this.recordsDue);
      start += bytes.length;
      // A reader's blocks may end anywhere. The last byte, mostly a CRC, is as good as chance.
      if (bytes[bytes.length - 1] % 4 === 0) {
        devices.backlog.keep();
        this.#window.fill(STALE_BYTE, 0, start);
        start = 0;
      }
    }
  }
}
