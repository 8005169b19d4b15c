export { internetChecksum } from "./chain_sum.ts";
export type { ChecksumCounts } from "./counts.ts";
export { LINK } from "./link.ts";
export { ChecksumOffload } from "./offload.ts";
