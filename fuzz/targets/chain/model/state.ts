// The model's chains in the words of `run --json`.
import { crc32 } from "node:zlib";
import type { BufferState, ChainState } from "../../../../lib/script/state.ts";
import type { Buffer, Chain } from "./chain.ts";

export function bufferState(buffer: Buffer): BufferState {
  const { storage, size, off, len, header, refs, isWritable } = buffer;
  const store = storage?.store ?? "inline";
  return { store, size, off, len, pkthdr: header !== null, refs, writable: isWritable };
}

export function chainState({ header, bytes, buffers }: Chain): ChainState {
  return { pktlen: header?.pktlen ?? null, crc32: crc32(bytes), mbufs: buffers.map(bufferState) };
}
