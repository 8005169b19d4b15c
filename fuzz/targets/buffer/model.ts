// PacketBuffer as three separate arrays, which are cut and joined and never written to.
import { Buffer } from "node:buffer";
import { Random } from "../../../lib/base/random.ts";
import { BYTES_MAX, type Call, type Data, type Step } from "./input.ts";

export interface Model {
  readonly head: Uint8Array;
  readonly payload: Uint8Array;
  readonly tail: Uint8Array;
  readonly promisedHead: number;
  readonly promisedTail: number;
}

/** What a call gives or throws. `buffer` is a new value, and `bytes` a view or the storage. */
export type Result = "buffer" | "bytes" | "RangeError" | "TypeError" | null | boolean | number;

const EMPTY = new Uint8Array(0);
const random = new Random(1);
const NOISE = Uint8Array.from({ length: BYTES_MAX + 256 }, () => random.below(256));

/** Bytes that differ from step to step, so that a stale copy shows. Step 0 is the storage. */
function newBytes(length: number, stepNumber: number): Uint8Array {
  const start = (stepNumber * 37) % 256;
  return NOISE.slice(start, start + length);
}

export function unwrapped(capacity: number): Model {
  const tail = newBytes(capacity, 0);
  return { head: EMPTY, payload: EMPTY, tail, promisedHead: 0, promisedTail: 0 };
}

export function storageOf({ head, payload, tail }: Model): Uint8Array {
  return join(head, payload, tail);
}

export function bytesOf(data: Data, stepNumber: number, storage: () => Uint8Array): Uint8Array {
  if (data.offset === undefined) return newBytes(data.length, stepNumber);
  return storage().subarray(data.offset, data.offset + data.length);
}

/** What `step` must give on a live buffer, and what must be there afterwards. */
export function predict(model: Model, step: Step, stepNumber: number): [Result, Model] {
  if (!step.sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    return ["RangeError", model];
  }
  const data = step.data ? bytesOf(step.data, stepNumber, () => storageOf(model)) : EMPTY;
  const [result, changes] = RULES[step.call](model, step.sizes, data);
  return [result, { ...model, ...changes }];
}

type Rule = (model: Model, sizes: readonly number[], data: Uint8Array) => [Result, Partial<Model>?];

const empty: Rule = (model, [promisedHead, promisedTail]) => {
  const storage = storageOf(model);
  if (promisedHead + promisedTail > storage.length) return [null];
  const [head, tail] = cut(storage, promisedHead);
  return ["buffer", { head, payload: EMPTY, tail, promisedHead, promisedTail }];
};

const RULES: Record<Call, Rule> = {
  wrap: empty,
  reset: empty,
  payload: () => ["bytes"],
  release: () => ["bytes"],

  prepend({ head, payload, promisedHead }, [size], header) {
    if (size > promisedHead || header.length !== size) return ["RangeError"];
    const [rest] = cut(head, head.length - size);
    return [
      "buffer",
      { head: rest, payload: join(header, payload), promisedHead: promisedHead - size },
    ];
  },
  append({ payload, tail, promisedTail }, [size], trailer) {
    if (size > promisedTail || trailer.length !== size) return ["RangeError"];
    const [, rest] = cut(tail, size);
    return [
      "buffer",
      { payload: join(payload, trailer), tail: rest, promisedTail: promisedTail - size },
    ];
  },

  setPayload({ payload, tail, promisedTail }, _, data) {
    if (payload.length + tail.length - data.length < promisedTail) return [false];
    return [true, { payload: data, tail: cut(join(payload, tail), data.length)[1] }];
  },
  appendUpTo({ payload, tail, promisedTail }, _, data) {
    const [taken] = cut(data, tail.length - promisedTail);
    return [taken.length, { payload: join(payload, taken), tail: cut(tail, taken.length)[1] }];
  },

  reduceHeadroom: ({ promisedHead }, [size]) =>
    size > promisedHead ? ["RangeError"] : ["buffer", { promisedHead: size }],
  reduceTailroom: ({ promisedTail }, [size]) =>
    size > promisedTail ? ["RangeError"] : ["buffer", { promisedTail: size }],
  restoreHeadroom: ({ head }, [size]) =>
    size > head.length ? [null] : ["buffer", { promisedHead: size }],
  restoreTailroom: ({ tail }, [size]) =>
    size > tail.length ? [null] : ["buffer", { promisedTail: size }],

  reclaimHeadroom({ head, payload }, [size]) {
    const lacking = Math.max(size - head.length, 0);
    if (lacking > payload.length) return [null];
    const [given, kept] = cut(payload, lacking);
    return ["buffer", { head: join(head, given), payload: kept, promisedHead: size }];
  },
  reclaimTailroom({ payload, tail }, [size]) {
    const lacking = Math.max(size - tail.length, 0);
    if (lacking > payload.length) return [null];
    const [kept, given] = cut(payload, payload.length - lacking);
    return ["buffer", { payload: kept, tail: join(given, tail), promisedTail: size }];
  },
};

function cut(bytes: Uint8Array, at: number): [Uint8Array, Uint8Array] {
  return [bytes.subarray(0, at), bytes.subarray(at)];
}

function join(...parts: Uint8Array[]): Uint8Array {
  return Buffer.concat(parts);
}
