// The state after a statement, as the vectors and `run --json` have it.

import type { Bsd } from "../chain/bsd.ts";
import type { BufferInfo } from "../chain/inspect.ts";
import type { Mbuf } from "../pool/records.ts";
import type { Result } from "./call.ts";
import { crc32 } from "../base/crc32.ts";

export type BufferState = Pick<
  BufferInfo,
  "store" | "size" | "off" | "len" | "pkthdr" | "refs" | "writable"
>;

export interface ChainState {
  /** Null without a packet header. */
  pktlen: number | null;
  crc32: number;
  mbufs: BufferState[];
}

export interface State {
  result: Result;
  chains: Record<string, ChainState>;
}

export function chainState(bsd: Bsd, m: Mbuf): ChainState {
  const mbufs = bsd.inspect(m).map(({ store, size, off, len, pkthdr, refs, writable }) => (
    { store, size, off, len, pkthdr, refs, writable }
  ));
  return { pktlen: bsd.pktlen(m), crc32: crc32(bsd.bytes(m)), mbufs };
}
