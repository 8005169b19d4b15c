// What an adapter must answer, and how an answer differs from that.
import { crc32 } from "node:zlib";
import type { Result } from "../../../lib/script/calls.ts";
import type { BufferState } from "../../../lib/script/state.ts";
import type { Statement } from "../../../lib/script/statement.ts";
import {
  type Difference,
  differs,
  listsDifference,
  namesDifference,
  resultDifference,
} from "../chain/differences.ts";
import type { Model } from "../chain/model/model.ts";
import { bufferState } from "../chain/model/state.ts";
import type { StateReply } from "./protocol.ts";

interface ExpectedChain {
  pktlen: number | null;
  bytes: Uint8Array;
  mbufs: BufferState[] | undefined;
}

export interface Expected {
  result: Result;
  chains: Map<string, ExpectedChain>;
  /** Whether the result must be the model's even where it tells of buffers. */
  hasLayout: boolean;
}

/** Most statements leave most chains' bytes as they are. */
const checksums = new WeakMap<Uint8Array, number>();

function crcOf(bytes: Uint8Array): number {
  if (!checksums.has(bytes)) checksums.set(bytes, crc32(bytes));
  return checksums.get(bytes)!;
}

/** The model's state now, since it will have moved on by the time of the answer. */
export function expectation(model: Model, result: Result, hasLayout: boolean): Expected {
  const chains = new Map<string, ExpectedChain>();
  for (const [name, { header, bytes, buffers }] of model.chains) {
    const mbufs = hasLayout ? buffers.map(bufferState) : undefined;
    chains.set(name, { pktlen: header?.pktlen ?? null, bytes, mbufs });
  }
  return { result, chains, hasLayout };
}

export function replyDifference(
  statement: Statement,
  reply: StateReply,
  { result, chains, hasLayout }: Expected,
): Difference | undefined {
  const wrongResult = hasLayout
    ? resultDifference(reply.result, result)
    : inAnyLayout(statement, reply.result, result);
  if (wrongResult) return wrongResult;
  const wrongName = namesDifference(Object.keys(reply.chains), [...chains.keys()]);
  if (wrongName) return wrongName;
  let layout: Difference | undefined;
  for (const [name, { pktlen, bytes, mbufs }] of chains) {
    const found = reply.chains[name];
    if (found.pktlen !== pktlen) return differs("mismatch", `${name}.pktlen`, found.pktlen, pktlen);
    if (found.crc32 !== crcOf(bytes)) {
      const { kind, message } = differs("mismatch", `${name}.crc32`, found.crc32, crcOf(bytes));
      return { kind, message: message + (hintFor(found.crc32, bytes) ?? "") };
    }
    layout ??= mbufs && listsDifference(name, found.mbufs!, mbufs);
  }
  return layout;
}

function hintFor(found: number, bytes: Uint8Array): string | undefined {
  if (found >>> 0 === crcOf(bytes)) return ": print it without a sign";
  const length = prefixWith(found, bytes, 0);
  return length === undefined
    ? undefined
    : `: it holds only the first ${length} of ${bytes.length} bytes`;
}

/** How many of the first bytes, `least` or more, have this CRC. */
export function prefixWith(crc: number, bytes: Uint8Array, least: number): number | undefined {
  let sum = crc32(bytes.subarray(0, least));
  for (let length = least; length <= bytes.length; length++) {
    if (sum === crc) return length;
    sum = crc32(bytes.subarray(length, length + 1), sum);
  }
  return undefined;
}

function isCount(value: unknown): value is number {
  return Number.isInteger(value) && value as number >= 0;
}

function inAnyLayout({ call, args }: Statement, found: unknown, wanted: Result) {
  const unlike = (must: string): Difference => ({
    kind: "mismatch",
    message: `The result is ${JSON.stringify(found)}, but must be ${must}`,
  });
  if (call === "m_collapse") return found === "null" ? undefined : resultDifference(found, "ok");
  if (typeof wanted !== "object") return resultDifference(found, wanted);
  if (Array.isArray(wanted)) {
    const sum = Array.isArray(found) && found.every(isCount) && found.reduce((a, b) => a + b, 0);
    return sum === args[2] ? undefined : unlike(`a list of lengths that add up to ${args[2]}`);
  }
  const { index, off } = found as Record<string, unknown>;
  const offMax = call === "m_pulldown" && !args[3] ? 0 : args[1] as number;
  if (isCount(index) && isCount(off) && off <= offMax) return undefined;
  return unlike(`{"index":I,"off":O} with O at most ${offMax}`);
}
