export {
  type Command,
  decodeCommand,
  decodeFlushed,
  decodeStats,
  encodeCommand,
  type PortStats,
  type Refusal,
  type Route,
  STATUS,
} from "./command.ts";
export type { HubFigures, PortFigures } from "./figures.ts";
export {
  type CommandFrame,
  type CongestionFrame,
  crc8,
  type DataFrame,
  decodeFrame,
  encodeFrame,
  type Frame,
  type FrameSize,
  type ReplyFrame,
} from "./frame.ts";
export { HubModel, type HubModelReport, type SentFrame } from "./model.ts";
export type { DropCause } from "./observer.ts";
export type { HubSettings, Policy } from "./settings.ts";
export type { StoreOptions } from "./store_options.ts";
