// Plays records through the real hub, by the way that `replay` takes.
import { LINK_HUB_FRAMES } from "../../../lib/capture/packet.ts";
import { Checker } from "../../../lib/hub/checker.ts";
import { hubFigures, portFigures } from "../../../lib/hub/figures.ts";
import type { Hub } from "../../../lib/hub/hub.ts";
import type { HubObserver } from "../../../lib/hub/observer.ts";
import type { HubSettings } from "../../../lib/hub/settings.ts";
import { Arrival } from "../../../lib/replay/arrivals.ts";
import { Simulation } from "../../../lib/replay/simulation.ts";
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
  readonly #simulation: Simulation;
  readonly #window: Uint8Array;

  constructor(settings: Settings, records: readonly WireRecord[]) {
    const windowBytes = records.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const scratchBytes = windowBytes + BACKLOG_ROOM_BYTES;
    const store = freshStore(settings, records, scratchBytes);
    const { arena, scratch, faults } = store.pool;
    if (settings.failShare > 0) faults.failShare(settings.failShare, 1);
    this.#records = records;
    this.#window = scratch.subarray(0, windowBytes);
    const backlogRoom = scratch.subarray(windowBytes, scratchBytes);
    const workspace = { arena, window: this.#window, backlogRoom };
    this.#simulation = new Simulation(hubSettingsOf(settings), store, workspace);
    this.hub = this.#simulation.hub;
  }

  /** Runs until the hub has drained, and gives its figures. */
  run(observer: HubObserver): Figures {
    const { hub } = this;
    const checker = new Checker(hub);
    hub.watch([checker, observer]);
    this.#feed();
    this.#simulation.drain();
    checker.drained();
    const pool = { peakBytes: hub.memory.peakBytes, leakedBytes: hub.memory.store.bytesInUse() };
    return { hub: hubFigures(hub), pool, ports: portFigures(hub) };
  }

  #feed(): void {
    const arrival = new Arrival();
    const { record } = arrival;
    record.linkType = LINK_HUB_FRAMES;
    let dueNs = 0;
    for (const { port, timeNs, bytes } of this.#records) {
      dueNs = Math.max(dueNs, timeNs);
      arrival.number = this.recordsDue + 1;
      arrival.port = port;
      arrival.duePs = dueNs % 1e9 * 1000;
      arrival.dueSeconds = (dueNs - dueNs % 1e9) / 1e9;
      record.capturedBytes = record.wireBytes = bytes.length;
      this.#window.set(bytes, record.start);
      this.#simulation.add(arrival);
      this.recordsDue++;
      record.start += bytes.length;
      // A reader's blocks may end anywhere. The last byte, mostly a CRC, is as good as chance.
      if (bytes[bytes.length - 1] % 4 === 0) {
        this.#simulation.endBlock();
        this.#window.fill(STALE_BYTE, 0, record.start);
        record.start = 0;
      }
    }
  }
}
