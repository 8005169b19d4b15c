// A pool takes longer to make than an input takes to run, so small inputs share a few, reset.
import { ChainStore } from "../../../lib/hub/chain_store.ts";
import { costOf, type Settings, type WireRecord } from "./reference/model.ts";

const SHARED = { budgetBytes: 512 * 1024, scratchBytes: 256 * 1024 };

const shared = new Map<string, ChainStore>();

/** An empty store, with room for all that the hub may admit. It is good until the next call. */
export function freshStore(
  settings: Settings,
  records: readonly WireRecord[],
  scratchBytes: number,
): ChainStore {
  const { profile, cellBytes, poolBytes } = settings;
  const options = { profile, cellBytes: cellBytes ?? undefined };
  const framesMax = records.reduce((sum, { bytes }) => sum + Math.ceil(bytes.length / 64), 0);
  const budgetBytes = Math.min(poolBytes, Math.max(1, framesMax) * costOf(settings, 512));
  if (budgetBytes > SHARED.budgetBytes || scratchBytes > SHARED.scratchBytes) {
    return new ChainStore(options, budgetBytes, scratchBytes);
  }
  const key = `${profile} ${cellBytes}`;
  const store = shared.get(key) ?? new ChainStore(options, SHARED.budgetBytes, SHARED.scratchBytes);
  shared.set(key, store);
  store.pool.reset();
  store.pool.scratch.fill(0, 0, scratchBytes);
  return store;
}
