// FreeBSD's unmapped buffers (`M_EXTPG`): pages without an address, between optional TLS framing.
import { M_RDONLY, type Slot, UNMAPPED } from "../pool/records.ts";
import { EXT_SFBUF, MT_DATA, PAGE_SIZE } from "./constants.ts";
import type { Kernel } from "./kernel.ts";
import { requireBytes, requireWithin } from "./requires.ts";

const PAGES_MAX = 5;
const HEADER_BYTES_MAX = 23;
const TRAILER_BYTES_MAX = 64;

export interface UnmappedOptions {
  /** How many of the first bytes are framing, not pages: up to 23. */
  headerBytes?: number;
  /** How many of the last bytes are: up to 64. */
  trailerBytes?: number;
  /** Runs once, when the last buffer that points to the bytes is freed. */
  release?: () => void;
}

export function newUnmapped(k: Kernel, bytes: Uint8Array, options: UnmappedOptions): Slot {
  const { headerBytes = 0, trailerBytes = 0, release } = options;
  requireBytes(k, bytes);
  requireWithin(k, "the header's length", headerBytes, 0, HEADER_BYTES_MAX);
  requireWithin(k, "the trailer's length", trailerBytes, 0, TRAILER_BYTES_MAX);
  const pageBytes = bytes.length - headerBytes - trailerBytes;
  requireWithin(k, "the length in pages", pageBytes, 0, PAGES_MAX * PAGE_SIZE);
  const slot = k.newInline(false, MT_DATA);
  if (slot === 0) return 0;
  const framing = [headerBytes, trailerBytes] as const;
  k.allocator.attachForeign(slot, { bytes, readOnly: false, costBytes: 0, release, framing }, 0);
  k.records.flags[slot] |= UNMAPPED;
  k.records.len[slot] = bytes.length;
  k.pool.hasDelicateBuffers = true;
  return slot;
}

/** A page, or one of the two parts of the framing, as far as a buffer's data covers it. */
interface Part {
  start: number;
  end: number;
  isPage: boolean;
}

function partsOf(k: Kernel, slot: Slot): Part[] {
  const { data, len, end, store, foreign } = k.records;
  const [pagesStart, trailerBytes] = foreign[store[slot]]!.framing!;
  const pagesEnd = end[slot] - trailerBytes;
  const parts = [{ start: 0, end: pagesStart, isPage: false }];
  for (let start = pagesStart; start < pagesEnd; start += PAGE_SIZE) {
    parts.push({ start, end: Math.min(start + PAGE_SIZE, pagesEnd), isPage: true });
  }
  parts.push({ start: pagesEnd, end: end[slot], isPage: false });
  for (const part of parts) {
    part.start = Math.max(part.start, data[slot]);
    part.end = Math.min(part.end, data[slot] + len[slot]);
  }
  return parts.filter((part) => part.start < part.end);
}

/** How many entries of a device's gather list a buffer takes. */
export function fragmentsOf(k: Kernel, slot: Slot): number {
  return k.records.isUnmapped(slot) ? Math.max(1, partsOf(k, slot).length) : 1;
}

/** `mb_unmapped_to_ext`. A failure frees the chain. */
export function mapChain(k: Kernel, first: Slot): Slot {
  const { records } = k;
  const { next } = records;
  let head = first;
  let previous = 0;
  for (let slot = first; slot !== 0; slot = next[previous]) {
    if (!records.isUnmapped(slot)) {
      previous = slot;
      continue;
    }
    const mapped = mapBuffer(k, slot);
    if (mapped === 0) return k.abandon(head);
    if (previous === 0) head = mapped;
    else next[previous] = mapped;
    previous = records.last(mapped);
    next[previous] = k.allocator.freeBuffer(slot);
  }
  return head;
}

/** A buffer for each part: framing is copied, and pages are mapped read-only where they lie. */
function mapBuffer(k: Kernel, source: Slot): Slot {
  const { records } = k;
  const parts = partsOf(k, source);
  if (parts.length === 0) return k.newInline(false, records.type[source]);
  let head = 0;
  for (const part of parts) {
    const slot = k.newInline(false, records.type[source]);
    if (slot === 0) return k.abandon(head);
    if (head === 0) head = slot;
    else records.next[records.last(head)] = slot;
    if (part.isPage) mapPage(k, slot, source, part);
    else k.appendFrom(slot, source, part.start - records.data[source], part.end - part.start);
  }
  return head;
}

function mapPage(k: Kernel, slot: Slot, source: Slot, page: Part): void {
  const { records, allocator } = k;
  const pages = records.store[source];
  const bytes = records.bytesOf(source).subarray(page.start, page.end);
  const release = () => allocator.dropReference(pages);
  records.refs[pages]++;
  const storage = { bytes, readOnly: true, costBytes: 0, release, maps: pages };
  allocator.attachForeign(slot, storage, EXT_SFBUF);
  records.flags[slot] |= M_RDONLY;
  records.len[slot] = bytes.length;
}
