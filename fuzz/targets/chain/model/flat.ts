// What each call does to a chain's data, as one flat array. Nothing here knows of buffers.
import { unwritten } from "./bytes.ts";

/** The type and length that lie between a frame's data and its trailer. */
export const TRAILER_GAP_BYTES = 4;

function join(front: Uint8Array, back: Uint8Array): Uint8Array {
  if (front.length === 0 || back.length === 0) return front.length === 0 ? back : front;
  const bytes = unwritten(front.length + back.length);
  bytes.set(front);
  bytes.set(back, front.length);
  return bytes;
}

function overwrite(a: Uint8Array, off: number, data: Uint8Array): Uint8Array {
  const bytes = unwritten(Math.max(a.length, off + data.length));
  bytes.set(a);
  if (off > a.length) bytes.fill(0, a.length, off);
  bytes.set(data, off);
  return bytes;
}

/** Takes the statement's arguments, with chains and DATA as their bytes before it ran. */
export type Effect = (...args: never[]) => Uint8Array;

const same = (a: Uint8Array) => a;
const range = (a: Uint8Array, off = 0, length = Infinity) => a.subarray(off, off + length);
const prepend = (a: Uint8Array, data: Uint8Array) => join(data, a);

/** The bytes of the chain that a call makes. One that is not here makes an empty chain. */
export const MADE: Readonly<Record<string, Effect>> = {
  m_devget: same,
  extpg: same,
  m_copym: range,
  m_dup: range,
  m_copypacket: same,
  m_split: (a: Uint8Array, length: number) => a.subarray(length),
};

/** NetBSD's `m_devget`, which puts a trailer first. */
export function trailerFirst(frame: Uint8Array, off: number): Uint8Array {
  return off === 0 ? frame : join(frame.subarray(off + TRAILER_GAP_BYTES), frame.subarray(0, off));
}

/** The bytes of a call's first chain after it has succeeded. One that is not here keeps them. */
export const CHANGED: Readonly<Record<string, Effect>> = {
  MEXTADD: join,
  put: join,
  m_append: join,
  link: join,
  m_cat: join,
  m_catpkt: join,
  M_PREPEND: prepend,
  m_prepend: prepend,
  m_copyback: overwrite,
  m_copyback_cow: overwrite,
  m_split: (a: Uint8Array, length: number) => a.subarray(0, length),
  m_adj: (a: Uint8Array, length: number) => length < 0 ? a.subarray(0, length) : a.subarray(length),
};

/** When memory runs out, these keep the front of what they would have made. */
export const STOP_SHORT: readonly string[] = ["m_append", "m_copyback"];
