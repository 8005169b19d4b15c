// What a page hands to its script.
import type { WaitStep } from "../../lib/hub/waits.ts";
import type { LossPoint } from "../../lib/replay/sizing.ts";
import type { TimelineData } from "../../lib/replay/timeline.ts";

export interface PageData {
  timeline: TimelineData;
  budgetBytes: number;
  waits: WaitStep[];
  /** Empty where the input was too long to try other pools on. */
  curves: { policy: string; points: LossPoint[] }[];
}
