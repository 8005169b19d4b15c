export { formatChain, formatChains, type PictureOptions } from "./format.ts";
export type { Palette } from "./palette.ts";
