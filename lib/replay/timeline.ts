import type { Hub } from "../hub/hub.ts";
import type { DropCause, HubObserver } from "../hub/observer.ts";
import type { Port } from "../hub/port.ts";

/** Levels over time in equal steps. Each step holds the highest level within it. */
export interface TimelineData {
  stepNs: number;
  poolBytes: number[];
  /** For each port. */
  queueBytes: number[][];
  /** How many came in each step. */
  drops: number[];
  congestionMessages: number[];
}

/** Bounds the size of the data whatever the number of ports. */
const POINTS_MAX = 160_000;
const STEPS_MAX = 16_384;

/** A level that holds until it changes. */
class Level {
  readonly peaks: Float64Array;
  #level = 0;
  #step = 0;

  constructor(stepCount: number) {
    this.peaks = new Float64Array(stepCount);
  }

  set(step: number, level: number): void {
    this.holdUntil(step);
    this.#level = level;
    if (level > this.peaks[step]) this.peaks[step] = level;
  }

  holdUntil(step: number): void {
    if (step > this.#step && this.#level > 0) {
      this.peaks.fill(this.#level, this.#step + 1, step + 1);
    }
    this.#step = step;
  }

  halve(): void {
    mergePairs(this.peaks, Math.max);
    this.#step >>= 1;
  }
}

/** Records pool use and each queue in constant memory: when the steps run out, they double. */
export class Timeline implements HubObserver {
  readonly #hub: Hub;
  readonly #stepCount: number;
  #stepNs = 1;
  readonly #pool: Level;
  readonly #queues: Level[];
  readonly #drops: Float64Array;
  readonly #congestionMessages: Float64Array;

  constructor(hub: Hub) {
    const stepCount = Math.min(2 * Math.floor(POINTS_MAX / 2 / (hub.ports.length + 3)), STEPS_MAX);
    this.#hub = hub;
    this.#stepCount = stepCount;
    this.#pool = new Level(stepCount);
    this.#queues = hub.ports.map(() => new Level(stepCount));
    this.#drops = new Float64Array(stepCount);
    this.#congestionMessages = new Float64Array(stepCount);
  }

  poolChanged(): void {
    this.#pool.set(this.#stepNow(), this.#hub.memory.usedBytes);
  }

  queueChanged(port: Port): void {
    this.#queues[port.number].set(this.#stepNow(), port.queueBytes);
  }

  dropped(_port: Port, _cause: DropCause, _packetNumber: number): void {
    this.#drops[this.#stepNow()]++;
  }

  sendsMessage(port: Port): void {
    if (port.sending === "congestion") this.#congestionMessages[this.#stepNow()]++;
  }

  data(): TimelineData {
    const lastStep = this.#stepNow();
    const upToNow = (values: Float64Array) => Array.from(values.subarray(0, lastStep + 1));
    for (const level of [this.#pool, ...this.#queues]) level.holdUntil(lastStep);
    return {
      stepNs: this.#stepNs,
      poolBytes: upToNow(this.#pool.peaks),
      queueBytes: this.#queues.map((queue) => upToNow(queue.peaks)),
      drops: upToNow(this.#drops),
      congestionMessages: upToNow(this.#congestionMessages),
    };
  }

  #stepNow(): number {
    const nowNs = this.#hub.clock.elapsedNs;
    while (nowNs >= this.#stepNs * this.#stepCount) this.#doubleStep();
    return Math.floor(nowNs / this.#stepNs);
  }

  #doubleStep(): void {
    this.#stepNs *= 2;
    for (const level of [this.#pool, ...this.#queues]) level.halve();
    for (const counts of [this.#drops, this.#congestionMessages]) {
      mergePairs(counts, (a, b) => a + b);
    }
  }
}

function mergePairs(values: Float64Array, merge: (a: number, b: number) => number): void {
  const half = values.length / 2;
  for (let index = 0; index < half; index++) {
    values[index] = merge(values[2 * index], values[2 * index + 1]);
  }
  values.fill(0, half);
}
