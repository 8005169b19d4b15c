export { internetChecksum } from "./chain_sum.ts";
export { LINK } from "./link.ts";
export { type ChecksumCounts, ChecksumOffload } from "./offload.ts";
