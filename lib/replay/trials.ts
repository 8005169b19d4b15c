import { ChainStore } from "../hub/chain_store.ts";
import { type HubFigures, hubFigures, lossOf } from "../hub/figures.ts";
import type { Hub } from "../hub/hub.ts";
import { type HubSettings, SETTING_RANGES } from "../hub/settings.ts";
import type { StoreOptions } from "../hub/store_options.ts";
import { CostStore } from "./cost_store.ts";
import { Simulation, type Workspace, WORKSPACE_BYTES, workspaceIn } from "./simulation.ts";
import type { Trace } from "./trace.ts";

export const POOL_BYTES_MAX: number = SETTING_RANGES.poolBytes[1];

/** The largest pool there is, under the policy that holds nothing back. */
export const UNBOUNDED: Partial<HubSettings> = { poolBytes: POOL_BYTES_MAX, policy: "shared" };

/** Long work as a generator that yields often, so that its driver can show progress or stop. */
export type Work<Result> = Generator<void, Result>;

export function finishWork<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export interface Outcome {
  hub: Hub;
  figures: HubFigures;
  loss: number;
  warnings: string[];
}

/** Plays one trace under one change of the settings after another. */
export class Trials {
  readonly trace: Trace;
  readonly settings: HubSettings;
  count = 0;
  readonly #chains: ChainStore;
  readonly #workspace: Workspace;
  #latest: Simulation | undefined;

  /** `earlier` is a run that has ended, whose objects the trials may use again. */
  constructor(trace: Trace, settings: HubSettings, options: StoreOptions, earlier?: Simulation) {
    this.#latest = earlier;
    this.trace = trace;
    this.settings = settings;
    // Only frames are really stored, since their bytes say where they go.
    const budgetBytes = trace.isFrames ? POOL_BYTES_MAX : 1;
    this.#chains = new ChainStore(options, budgetBytes, WORKSPACE_BYTES);
    this.#workspace = workspaceIn(this.#chains.pool);
  }

  run(change: Partial<HubSettings>): Work<Outcome> {
    return this.play(this.prepare(change));
  }

  prepare(change: Partial<HubSettings>): Simulation {
    const store = this.trace.isFrames ? this.#chains : new CostStore(this.#chains);
    const simulation = new Simulation({ ...this.settings, ...change }, store, this.#workspace);
    if (this.#latest) simulation.inheritSpares(this.#latest);
    return this.#latest = simulation;
  }

  *play(simulation: Simulation): Work<Outcome> {
    const { hub } = simulation;
    this.count++;
    yield* this.trace.play(simulation, this.#workspace.window);
    const figures = hubFigures(hub);
    return { hub, figures, loss: lossOf(figures), warnings: simulation.warnings() };
  }
}
