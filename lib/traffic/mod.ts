export { generate, type Traffic } from "./generate.ts";
export { type Pattern, PATTERNS, type Sizes, type TrafficOptions } from "./options.ts";
