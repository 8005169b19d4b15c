// A mutation that makes two events fall at one instant, where their order matters most.
import type { Random } from "../../../lib/base/random.ts";
import { type HubInput, recordsOf } from "./input.ts";
import { playReference } from "./reference/hub.ts";

/** Moves a record, and all after it, so that it is due or its frame ends at an earlier one's event. */
export function alignEvents(input: HubInput, random: Random): HubInput {
  const { settings, steps } = input;
  if (steps.length < 2) return input;
  const records = recordsOf(input);
  const index = random.between(1, steps.length - 1);
  const timesPs: bigint[] = [];
  playReference(settings, records.slice(0, index), ({ nowPs }) => timesPs.push(nowPs));
  const later = timesPs.filter((timePs) => timePs >= BigInt(records[index - 1].timeNs) * 1000n);
  if (later.length === 0) return input;

  const [alone] = playReference(settings, [{ ...records[index], timeNs: 0 }]).arrivals;
  const leadPs = alone && random.chance(0.5) ? alone.endPs : 0n;
  const gapNs = Number((random.pick(later) - leadPs) / 1000n) - records[index - 1].timeNs;
  return gapNs < 0 ? input : { settings, steps: steps.with(index, { ...steps[index], gapNs }) };
}
