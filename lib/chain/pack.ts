// Copies that pour a packet into new buffers, whatever its old layout.
import { M_RDONLY, type Slot } from "../pool/records.ts";
import { MCLBYTES, MT_DATA } from "./constants.ts";
import { copyHeader, copyHeaderFields } from "./header.ts";
import type { Kernel } from "./kernel.ts";
import { Cells } from "./receive.ts";
import { requireHeader, requireLengthFits, requireTruePktlen } from "./requires.ts";

/** `m_fragment` draws its random lengths from 1 to this. */
const RANDOM_PIECE_BYTES_MAX = 255;
const ONE_RANDOM_SIZE = -1;
const RANDOM_SIZE_EACH = -2;

/** Makes the next buffer of a copy, given the bytes that are left. */
type NewPiece = (left: number, first: boolean) => Slot;

/** Pours the first `length` bytes into pieces of `pieceBytes()` each; at least one. */
function pour(
  k: Kernel,
  source: Slot,
  length: number,
  newPiece: NewPiece,
  pieceBytes: () => number,
) {
  const { len, next } = k.records;
  let head = 0;
  let tail = 0;
  let donor = source;
  let skip = 0;
  for (let left = length; left > 0 || head === 0; left -= len[tail]) {
    const slot = newPiece(left, head === 0);
    if (slot === 0) return k.abandon(head);
    if (head === 0) head = slot;
    else next[tail] = slot;
    tail = slot;
    const quota = Math.min(left, pieceBytes());
    while (len[slot] < quota && donor !== 0) {
      const count = Math.min(quota - len[slot], len[donor] - skip);
      k.appendFrom(slot, donor, skip, count);
      skip += count;
      if (skip === len[donor]) {
        donor = next[donor];
        skip = 0;
      }
    }
  }
  return head;
}

/** The first buffer of a copy gets a copy of the header of `source`. */
function newPacketPiece(k: Kernel, source: Slot, cluster: boolean, first: boolean, type: number) {
  const slot = k.newBuffer(cluster, first, type);
  if (slot === 0 || !first || copyHeader(k, slot, source)) return slot;
  return k.abandon(slot);
}

/** Clusters, and an inline buffer for a small enough rest. */
function pack(k: Kernel, head: Slot, laterInlineBytes: number, type: number): Slot {
  const newPiece: NewPiece = (left, first) => {
    const cluster = left > (first ? k.profile.MHLEN : laterInlineBytes);
    return newPacketPiece(k, head, cluster, first, type);
  };
  return pour(k, head, k.records.pktlen[head], newPiece, () => MCLBYTES);
}

/** FreeBSD's `m_dup` */
export function duplicate(k: Kernel, head: Slot): Slot {
  const { records, profile } = k;
  requireHeader(k, head, "no header");
  requireTruePktlen(k, head);
  const total = records.pktlen[head];
  const fillsLast = total === profile.MHLEN || (total > 0 && total % MCLBYTES === 0);
  if (fillsLast && records.len[records.last(head)] === 0) {
    const rule = `empty buffers must not follow ${total} bytes, which exactly fill the copy`;
    throw k.hazard("empty buffers after a full copy", rule);
  }
  const copy = pack(k, head, profile.MHLEN, records.type[head]);
  if (copy !== 0) records.flags[copy] &= ~M_RDONLY;
  return copy;
}

/** `m_fixhdr` */
export function fixHeader(k: Kernel, head: Slot): number {
  requireHeader(k, head, "data taken for a header");
  const total = k.records.total(head);
  requireLengthFits(k, total);
  return k.records.pktlen[head] = total;
}

/** `m_defrag`, of a packet with a true length. A failure leaves it whole. */
export function defragment(k: Kernel, head: Slot): Slot {
  const packed = pack(k, head, k.profile.defragInlineBytes, MT_DATA);
  if (packed !== 0) k.allocator.freeChain(head);
  return packed;
}

/** `m_fragment`, which gives the old chain back where it cannot make a new one. */
export function fragment(k: Kernel, head: Slot, size: number): Slot {
  if (!k.records.hasHeader(head) || size === 0 || size < RANDOM_SIZE_EACH) return head;
  const total = fixHeader(k, head);
  const draw = () => k.pool.random.between(1, RANDOM_PIECE_BYTES_MAX);
  const fixedBytes = size === ONE_RANDOM_SIZE ? draw() : Math.min(size, MCLBYTES);
  const newPiece: NewPiece = (_left, first) => newPacketPiece(k, head, true, first, MT_DATA);
  const pieces = pour(
    k,
    head,
    total,
    newPiece,
    size === RANDOM_SIZE_EACH ? draw : () => fixedBytes,
  );
  if (pieces === 0) return head;
  k.allocator.freeChain(head);
  return pieces;
}

/** A copy of the first `length` bytes, in pieces that cost nothing and so cannot fail. */
export function cut(k: Kernel, head: Slot, pieceBytes: number, length: number): Slot {
  const { records } = k;
  // A block larger than the packet would only waste the arena, and powers of two need few zones.
  const blockBytes = Math.min(pieceBytes, Math.max(MCLBYTES, 2 ** (32 - Math.clz32(length))));
  const cells = new Cells(k, k.allocator.zone("piece", blockBytes, 0));
  const header = records.hasHeader(head);
  const copy = pour(
    k,
    head,
    length,
    (_left, first) => cells.take(header && first),
    () => blockBytes,
  );
  if (header) {
    copyHeaderFields(k, copy, head);
    records.flags[copy] &= ~M_RDONLY;
    records.pktlen[copy] = length;
  }
  return copy;
}
