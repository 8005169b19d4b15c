// Holds pktbuf's chains and pool to the model, through the calls that a user has.
import { Buffer } from "node:buffer";
import { plural } from "../../../lib/base/format.ts";
import type { Bsd } from "../../../lib/chain/bsd.ts";
import type { Cursor } from "../../../lib/chain/cursor.ts";
import type { Pool } from "../../../lib/pool/pool.ts";
import type { Mbuf } from "../../../lib/pool/records.ts";
import { type Difference, differs, layoutDifference } from "./differences.ts";
import { type Books, ZONES } from "./model/books.ts";
import type { Chain, Tag } from "./model/chain.ts";

/** Compares ranges of any two arrays without making views. */
const compareRanges = Buffer.prototype.compare;

/** Walks the data where it lies, since a copy would cost more than the statement did. */
function hasBytes(cursor: Cursor, m: Mbuf, wanted: Uint8Array): boolean {
  let done = 0;
  for (let more = cursor.open(m); more; more = cursor.advance()) {
    const { bytes, start, length } = cursor;
    const end = done + length;
    if (length <= 0 || start < 0 || start + length > bytes.length || end > wanted.length) {
      return false;
    }
    if (compareRanges.call(bytes, wanted, done, end, start, start + length) !== 0) return false;
    done = end;
  }
  return done === wanted.length;
}

export function bytesDifference(
  what: string,
  found: Uint8Array,
  wanted: Uint8Array,
): Difference | undefined {
  if (found.length !== wanted.length) {
    const message = `${what} has ${plural(found.length, "byte")}, but must have ${wanted.length}`;
    return { kind: "mismatch", message };
  }
  if (Buffer.compare(found, wanted) === 0) return undefined;
  const at = found.findIndex((byte, at) => byte !== wanted[at]);
  return differs("mismatch", `Byte ${at} of ${what}`, found[at], wanted[at]);
}

function tagsDifference(name: string, found: readonly Tag[], wanted: readonly Tag[]) {
  const [types, wantedTypes] = [found, wanted].map((tags) => tags.map(({ type }) => type));
  if (types.length !== wantedTypes.length || types.some((type, at) => type !== wantedTypes[at])) {
    return differs("mismatch", `The list of ${name}'s tags`, types, wantedTypes);
  }
  for (const [at, { type, bytes }] of wanted.entries()) {
    const difference = bytesDifference(`${name}'s tag ${type}`, found[at].bytes, bytes);
    if (difference) return difference;
  }
  return undefined;
}

/** The data, the packet length and the tags. */
export function contentDifference(
  bsd: Bsd,
  cursor: Cursor,
  name: string,
  m: Mbuf,
  { bytes, header }: Chain,
): Difference | undefined {
  if (!hasBytes(cursor, m, bytes)) {
    return bytesDifference(name, bsd.bytes(m), bytes) ??
      { kind: "mismatch", message: `A cursor must give the bytes of ${name}, but gives others` };
  }
  const pktlen = header === null ? null : header.pktlen;
  if (bsd.pktlen(m) !== pktlen) return differs("mismatch", `${name}.pktlen`, bsd.pktlen(m), pktlen);
  if (header === null) return undefined;
  const tags = bsd.tags(m);
  if (tags.length + header.tags.length === 0) return undefined;
  return tagsDifference(name, tags.map(({ type, data }) => ({ type, bytes: data })), header.tags);
}

/** Each buffer's storage, place, references and marks. */
export function buffersDifference(
  bsd: Bsd,
  name: string,
  m: Mbuf,
  { buffers }: Chain,
): Difference | undefined {
  const found = bsd.inspect(m);
  for (let index = 0; index < Math.min(found.length, buffers.length); index++) {
    const { readOnly, unmapped } = found[index];
    const { isMarked, isUnmapped } = buffers[index];
    if (readOnly === isMarked && unmapped === isUnmapped) continue;
    const place = `${name}.mbufs[${index}]`;
    return readOnly === isMarked
      ? differs("layout", `${place}.unmapped`, unmapped, isUnmapped)
      : differs("layout", `The read-only mark of ${place}`, readOnly, isMarked);
  }
  return layoutDifference(name, found, buffers);
}

const TOTALS = ["usedBytes", "peakBytes", "allocatedBuffers"] as const;

export function totalsDifference(pool: Pool, books: Books): Difference | undefined {
  const { usedBytes, peakBytes, allocatedBuffers } = pool;
  const isSame = usedBytes === books.usedBytes && peakBytes === books.peakBytes &&
    allocatedBuffers === books.allocatedBuffers;
  if (isSame) return undefined;
  const key = TOTALS.find((key) => pool[key] !== books[key])!;
  const kind = usedBytes > books.usedBytes ? "leak" : "statistics";
  return differs(kind, `The pool's ${key}`, pool[key], books[key]);
}

export function zonesDifference(pool: Pool, books: Books): Difference | undefined {
  const { zones } = pool.statistics();
  for (const name of ZONES) {
    const zone = zones.find((zone) => zone.name === name);
    for (const key of ["inUse", "peak", "denied"] as const) {
      const [found, wanted] = [zone?.[key] ?? 0, books.zones[name][key]];
      if (found !== wanted) {
        return differs("statistics", `The ${name} zone's ${key}`, found, wanted);
      }
    }
  }
  return undefined;
}
