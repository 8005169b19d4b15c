// Adding, trimming and overwriting bytes.
import type { Data } from "../../../../../lib/script/data.ts";
import { CHAIN_BYTES_MAX } from "../../../../../lib/script/limits.ts";
import { alignedFor, type Buffer, type Chain } from "../chain.ts";
import type { Kernel } from "../kernel.ts";
import { NEGATIVE_PKTLEN, type Objection, type Rules } from "../rule.ts";

function overfillsHead(k: Kernel, a: Chain, { length }: Data): Objection {
  return length > k.inlineSize(a.header !== null) && "DATA does not fit a new head";
}

function prependHead(k: Kernel, a: Chain, { length }: Data): true | null {
  const head = k.newHead(a);
  if (head === null) return k.freeChain(a);
  const size = k.isFreeBsd ? head.size : k.sizes.MHLEN;
  head.off = length >= size ? 0 : alignedFor(length, size);
  head.len = length;
  return true;
}

function prepend(k: Kernel, a: Chain, data: Data): true | null {
  if (a.head.leadingSpace >= data.length) {
    k.extend(a.head, data.length);
    a.head.off -= data.length;
  } else if (!prependHead(k, a, data)) return null;
  a.addToPktlen(data.length);
  return true;
}

/** Uses the last buffer's trailing space for up to `wanted` bytes, and says for how many. */
function fillLast(k: Kernel, a: Chain, wanted: number): number {
  const count = Math.min(wanted, a.last.trailingSpace);
  k.extend(a.last, count);
  return count;
}

/** Adds buffers for `wanted` bytes until an allocation fails, and says for how many. */
function addBuffers(k: Kernel, a: Chain, wanted: number, clusterFrom = Infinity): number {
  let added = 0;
  while (added < wanted) {
    const buffer = k.buffer(wanted - added >= clusterFrom, false);
    if (buffer === null) break;
    a.buffers.push(buffer);
    added += fillLast(k, a, wanted - added);
  }
  return added;
}

function append(k: Kernel, a: Chain, { length }: Data): boolean {
  const filled = fillLast(k, a, length);
  const stored = filled + addBuffers(k, a, length - filled);
  a.addToPktlen(stored);
  return stored === length;
}

/** Takes `count` bytes from the buffers from `first` on. A drained one keeps its offset. */
export function trimFront(buffers: Buffer[], first: number, count: number): void {
  for (let index = first, left = count; left > 0; index++) {
    const buffer = buffers[index];
    const taken = Math.min(left, buffer.len);
    if (taken < buffer.len) buffer.off += taken;
    buffer.len -= taken;
    left -= taken;
  }
}

function trim(k: Kernel, a: Chain, length: number): void {
  const count = Math.min(Math.abs(length), a.total);
  if (length >= 0 || -length <= a.last.len) {
    if (length >= 0) trimFront(a.buffers, 0, count);
    else a.last.len -= count;
    return a.addToPktlen(-count);
  }
  const kept = a.total - count;
  const { index, off } = a.reach(kept);
  a.buffers[index].len = off;
  if (a.header !== null) a.header.pktlen = kept;
  if (k.isFreeBsd) k.freeAll(a.buffers.splice(index + 1));
  else for (const buffer of a.buffers.slice(index + 1)) buffer.len = 0;
}

function trimsBelowZero(_: Kernel, a: Chain, length: number): Objection {
  if (a.header === null || -length > a.last.len) return false;
  return Math.min(Math.abs(length), a.total) > a.header.pktlen && NEGATIVE_PKTLEN;
}

function cannotCopyBack(k: Kernel, a: Chain, off: number, { length }: Data): Objection {
  if (off + length > CHAIN_BYTES_MAX) return "the chain would pass a script's limit";
  if (length === 0) {
    const { books, nextFailsFrom, sizes } = k;
    const mayGrow = nextFailsFrom > 1 && books.usedBytes + sizes.MSIZE <= books.budgetBytes;
    const isHarmless = k.isFreeBsd && (a.header === null || !mayGrow);
    return off > a.total && !isHarmless && "an empty write lies past the end";
  }
  let start = 0;
  for (const { len, isMarked, refs, storage } of a.buffers) {
    const isWritten = Math.max(start, off) < Math.min(start + len, off + length);
    if (isWritten && (isMarked || refs > 1 || storage?.isSealed)) {
      return "it writes to storage that is shared or read-only";
    }
    start += len;
  }
  return false;
}

function copyBack(k: Kernel, a: Chain, off: number, { length }: Data): void {
  const { total } = a;
  const end = off + length;
  const needed = Math.max(0, end - total);
  const clusterFrom = k.isFreeBsd ? Infinity : k.sizes.MINCLSIZE;
  if (a.last.isBare && needed >= clusterFrom) k.attach(a.last);
  const leavesGap = k.isFreeBsd && off > total;
  const filled = leavesGap ? 0 : fillLast(k, a, needed);
  const added = filled + addBuffers(k, a, needed - filled, clusterFrom);
  if (a.header === null || (leavesGap && added === 0)) return;
  a.header.pktlen = Math.max(a.header.pktlen, Math.min(end, total + added));
}

export const GROWING: Rules = {
  m_prepend: { objection: overfillsHead, run: prependHead },
  M_PREPEND: {
    objection: (k, a: Chain, data: Data) =>
      a.head.leadingSpace < data.length && overfillsHead(k, a, data),
    run: prepend,
  },
  put: {
    objection: (_, a: Chain, { length }: Data) =>
      length > a.last.trailingSpace && "the last buffer lacks the room",
    run: append,
  },
  m_append: { run: append },
  m_adj: { objection: trimsBelowZero, run: trim },
  m_copyback: { objection: cannotCopyBack, run: copyBack },
};
