// Holds pktbuf's chains and pool to the model, through the calls that a user has.
import { Buffer } from "node:buffer";
import { plural } from "../../../lib/base/format.ts";
import type { Bsd } from "../../../lib/chain/bsd.ts";
import type { Cursor } from "../../../lib/chain/cursor.ts";
import type { BufferInfo } from "../../../lib/chain/inspect.ts";
import type { Pool } from "../../../lib/pool/pool.ts";
import type { Mbuf } from "../../../lib/pool/records.ts";
import { type Difference, differs, listsDifference } from "./differences.ts";
import { type Books, ZONES } from "./model/books.ts";
import type { Buffer as ModelBuffer, Chain, Tag } from "./model/chain.ts";
import { bufferState } from "./model/state.ts";

/** Up to here a loop is quicker than two views and a call into the runtime. */
const LOOP_BYTES_MAX = 96;

function sameRange(
  bytes: Uint8Array,
  start: number,
  wanted: Uint8Array,
  from: number,
  count: number,
) {
  if (count > LOOP_BYTES_MAX) {
    const part = count === wanted.length ? wanted : wanted.subarray(from, from + count);
    return Buffer.compare(bytes.subarray(start, start + count), part) === 0;
  }
  for (let at = 0; at < count; at++) if (bytes[start + at] !== wanted[from + at]) return false;
  return true;
}

/** Walks the data where it lies, since a copy would cost more than the statement did. */
function hasBytes(cursor: Cursor, m: Mbuf, wanted: Uint8Array): boolean {
  let done = 0;
  for (let more = cursor.open(m); more; more = cursor.advance()) {
    const { bytes, start, length } = cursor;
    const end = done + length;
    if (length <= 0 || start < 0 || start + length > bytes.length || end > wanted.length) {
      return false;
    }
    if (!sameRange(bytes, start, wanted, done, length)) return false;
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
  let index = 0;
  if (found.length === buffers.length) {
    while (index < found.length && sameBuffer(found[index], buffers[index])) index++;
    if (index === found.length) return undefined;
  }
  const wanted = buffers.map((buffer) => (
    { readOnly: buffer.isMarked, unmapped: buffer.isUnmapped, ...bufferState(buffer) }
  ));
  return listsDifference(name, found, wanted);
}

function sameBuffer(found: BufferInfo, wanted: ModelBuffer): boolean {
  return found.len === wanted.len && found.off === wanted.off && found.size === wanted.size &&
    found.refs === wanted.refs && found.writable === wanted.isWritable &&
    found.readOnly === wanted.isMarked && found.unmapped === wanted.isUnmapped &&
    found.pkthdr === (wanted.header !== null) &&
    found.store === (wanted.storage === null ? "inline" : wanted.storage.store);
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
