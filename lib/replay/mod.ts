export {
  replay,
  type ReplayInput,
  type ReplayOutput,
  type SizeOptions,
  sizePool,
} from "./library.ts";
export type { ReplayOptions } from "./replay.ts";
export type { ReplayReport } from "./report.ts";
export type { SizeReport } from "./sizing.ts";
