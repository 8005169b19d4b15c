// Reading, and the copies that mirror their source buffer for buffer.
import type { Buffer, Chain, Place } from "../chain.ts";
import type { Kernel } from "../kernel.ts";
import { ALL, NO_HEADER, type Objection, type Rules } from "../rule.ts";

export function leavesChain(_: Kernel, a: Chain, off: number, length: number): Objection {
  return off + (length === ALL ? 0 : length) > a.total && "the range ends past the chain";
}

export function needsHeader(_: Kernel, a: Chain): Objection {
  return a.header === null && NO_HEADER;
}

function piecesOf(_: Kernel, a: Chain, start: number, length: number): number[] {
  const pieces = [];
  let { index, off } = a.seek(start);
  for (let left = length; left > 0; left -= pieces[pieces.length - 1], off = 0) {
    pieces.push(Math.min(left, a.buffers[index++].len - off));
  }
  return pieces;
}

function pointTo(_: Kernel, a: Chain, off: number): Place | null {
  if (off < 0 || off > a.total) return null;
  return off < a.total ? a.locate(off) : { index: a.buffers.length - 1, off: a.last.len };
}

/** Copies `length` bytes from a place. It shares external storage, unless `isDeep`. */
export function mirror(
  k: Kernel,
  sources: readonly Buffer[],
  { index, off }: Place,
  length: number,
  takesHeader: boolean,
  isDeep: boolean,
): Buffer[] | null {
  const copies: Buffer[] = [];
  for (let left = length; left > 0 && index < sources.length;) {
    const source = sources[index];
    const copy = k.inline(false);
    if (copy === null) return k.freeAll(copies);
    if (copies.push(copy) === 1 && takesHeader && !k.copyHeader(copy, source)) return k.free(copy);
    const wanted = Math.min(left, source.len - off);
    if (source.storage !== null && !isDeep) k.share(copy, source, off, wanted);
    else {
      if (source.storage !== null) k.attach(copy);
      copy.len = Math.min(wanted, copy.size);
    }
    left -= copy.len;
    off += copy.len;
    if (off < source.len) continue;
    index++;
    off = 0;
  }
  if (copies.length === 0) return null;
  if (takesHeader && length !== ALL) copies[0].header!.pktlen = length;
  return copies;
}

export function copyRange(
  k: Kernel,
  a: Chain,
  off: number,
  length: number,
  isDeep = false,
): Buffer[] | null {
  return mirror(k, a.buffers, a.seek(off), length, off === 0 && a.header !== null, isDeep);
}

function copyPacket(k: Kernel, a: Chain): Buffer[] | null {
  const copies = copyRange(k, a, 0, ALL);
  if (copies !== null && k.isFreeBsd) copies[0].off = a.head.off;
  return copies;
}

export const READING: Rules = {
  // Its result comes from the flat bytes.
  m_copydata: { objection: leavesChain, run() {} },
  m_apply: { objection: leavesChain, run: piecesOf },
  m_getptr: { run: pointTo },
  m_length: { run: (k, a: Chain) => k.isFreeBsd ? a.total : a.header?.pktlen ?? a.total },
  m_fixhdr: { objection: needsHeader, run: (_, a: Chain) => a.header!.pktlen = a.total },
  m_copym: { objection: leavesChain, run: copyRange },
  m_copypacket: { objection: needsHeader, run: copyPacket },
};
