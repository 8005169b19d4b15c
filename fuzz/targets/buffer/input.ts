// An input is a list of PacketBuffer calls. Its file has one to a line, much as a user writes them.
import { decodeText } from "../../../lib/base/decode_text.ts";
import { InputError } from "../../../lib/base/errors.ts";

/** How many sizes each call takes, and whether bytes follow them. */
export const SIGNATURES = {
  wrap: { sizes: 2, data: false },
  payload: { sizes: 0, data: false },
  prepend: { sizes: 1, data: true },
  append: { sizes: 1, data: true },
  setPayload: { sizes: 0, data: true },
  appendUpTo: { sizes: 0, data: true },
  reduceHeadroom: { sizes: 1, data: false },
  reduceTailroom: { sizes: 1, data: false },
  restoreHeadroom: { sizes: 1, data: false },
  restoreTailroom: { sizes: 1, data: false },
  reclaimHeadroom: { sizes: 1, data: false },
  reclaimTailroom: { sizes: 1, data: false },
  reset: { sizes: 2, data: false },
  release: { sizes: 0, data: false },
} as const;

export type Call = keyof typeof SIGNATURES;
export const CALLS = Object.keys(SIGNATURES) as Call[];

/** Past 16 bits, where a narrow counter would wrap. */
export const BYTES_MAX = 70_000;

export interface Data {
  length: number;
  /** Makes it a view of the buffer's own storage, from this offset. */
  offset?: number;
}

export interface Step {
  call: Call;
  /** Any numbers, since the calls must refuse those that are not byte counts. */
  sizes: readonly number[];
  data?: Data;
  /** Calls the value that the last move left behind. */
  onMoved: boolean;
}

export interface Input {
  capacity: number;
  steps: readonly Step[];
}

const HEADING = [
  "// PacketBuffer calls. `buffer` is the latest value, and `moved` the one before it.",
  "// `bytes(LENGTH)` is new bytes, and `view(OFFSET, LENGTH)` is part of the storage.",
];

export function formatStep({ call, sizes, data, onMoved }: Step): string {
  if (call === "wrap") return `PacketBuffer.wrap(storage, ${sizes.join(", ")})`;
  const words = sizes.map(String);
  if (data?.offset !== undefined) words.push(`view(${data.offset}, ${data.length})`);
  else if (data) words.push(`bytes(${data.length})`);
  return `${onMoved ? "moved" : "buffer"}.${call}(${words.join(", ")})`;
}

export function formatInput({ capacity, steps }: Input): string {
  return [`storage = bytes(${capacity})`, ...steps.map(formatStep)].join("\n");
}

export function encodeInput(input: Input): Uint8Array {
  return new TextEncoder().encode([...HEADING, formatInput(input), ""].join("\n"));
}

export function decodeInput(bytes: Uint8Array): Input {
  const [first, ...rest] = decodeText(bytes).split(/\r\n?|\n/)
    .map((line, index) => ({ text: line.replace(/\/\/.*|[\s;]/g, ""), number: index + 1 }))
    .filter(({ text }) => text !== "");
  const capacity = Number(/^storage=bytes\((\d+)\)$/.exec(first?.text ?? "")?.[1]);
  if (!(capacity <= BYTES_MAX)) {
    throw refusal(first?.number ?? 1, `storage = bytes(N), with N up to ${BYTES_MAX}`);
  }
  const steps = rest.map(({ text, number }) => {
    const step = parseStep(text);
    if (step === null) throw refusal(number, "a call, such as buffer.prepend(14, bytes(14))");
    return step;
  });
  return { capacity, steps };
}

const STEP = /^(\w+)\.(\w+)\((?:storage,)?([^()]*?),?(?:(?:bytes\(|view\((\d+),)(\d+)\))?\)$/;

/** `text` has no spaces. */
function parseStep(text: string): Step | null {
  const [, receiver, name, sizesText, offset, length] = STEP.exec(text) ?? [];
  const call = CALLS.find((candidate) => candidate === name);
  if (call === undefined || Number(length) > BYTES_MAX) return null;
  const sizes = sizesText === "" ? [] : sizesText.split(",").map(Number);
  const data = length === undefined
    ? undefined
    : { length: Number(length), offset: offset === undefined ? undefined : Number(offset) };
  const step = { call, sizes, data, onMoved: receiver === "moved" };
  const signature = SIGNATURES[call];
  const isWhole = sizes.length === signature.sizes && signature.data === (data !== undefined);
  return isWhole && formatStep(step).replaceAll(" ", "") === text ? step : null;
}

function refusal(line: number, expected: string): InputError {
  return new InputError(`Cannot read line ${line} as PacketBuffer calls: expected ${expected}`);
}
