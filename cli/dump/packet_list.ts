// The value of `-n`: packet numbers and ranges, from 1.
import { InvalidArgumentError } from "@commander-js/extra-typings";

/** Both ends are included. `last` is Infinity for a range that runs to the end. */
export interface PacketRange {
  first: number;
  last: number;
}

export const EVERY_PACKET: readonly PacketRange[] = [{ first: 1, last: Infinity }];

/** Reads `3,10-12,40-`, and adds it to the ranges of an earlier `-n`. */
export function parsePacketList(text: string, earlier: PacketRange[] = []): PacketRange[] {
  return [...earlier, ...text.split(",").map(parseRange)];
}

function parseRange(text: string): PacketRange {
  const match = /^\s*(\d{1,15})\s*(?:([-–]|\.\.)\s*(\d{1,15})?\s*)?$/.exec(text);
  if (!match) throw new InvalidArgumentError("Give packet numbers and ranges, such as 3,10-12,40-");
  const first = Number(match[1]);
  const last = match[2] ? Number(match[3] ?? Infinity) : first;
  if (first === 0) throw new InvalidArgumentError("Packets are numbered from 1");
  if (last < first) {
    throw new InvalidArgumentError(
      `The range ${first}-${last} runs backwards: give ${last}-${first}`,
    );
  }
  return { first, last };
}

export function isChosen(ranges: readonly PacketRange[], packet: number): boolean {
  return ranges.some(({ first, last }) => packet >= first && packet <= last);
}

/** The first packet that the ranges name and a capture of `packets` lacks. */
export function firstMissing(ranges: readonly PacketRange[], packets: number): number | undefined {
  const missing = ranges.filter(({ first, last }) => (last === Infinity ? first : last) > packets)
    .map(({ first }) => Math.max(first, packets + 1));
  return missing.length > 0 ? Math.min(...missing) : undefined;
}
