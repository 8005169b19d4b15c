import type { Target } from "../target.ts";
import type { Channel } from "./channel.ts";
import type { Coverage } from "./coverage.ts";
import type { Guard } from "./guard.ts";
import type { Vitals } from "./vitals.ts";

/** What each of a job's tasks works with. */
export interface Job<Input> {
  target: Target<Input>;
  coverage: Coverage;
  guard: Guard;
  vitals: Vitals;
  channel: Channel;
  isCareful: boolean;
}
