import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  open,
  openSync,
  read,
  readSync,
  type Stats,
  statSync,
} from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../lib/base/errors.ts";
import { formatBytes } from "../../lib/base/format.ts";
import { type ByteSource, MemorySink } from "../../lib/capture/bytes.ts";
import { fileError, onFile } from "./file_errors.ts";
import { unlessInterrupted } from "./interrupt.ts";
import { errorCode, STDIN } from "./terminal.ts";

const PIECE_BYTES = 64 * 1024;

/** A file, a pipe or standard input. After Ctrl-C, a pipe is at its end. */
export interface Input extends ByteSource {
  /** What messages call it. */
  readonly name: string;
  /** Null for a pipe. */
  readonly sizeBytes: number | null;
  readonly bytesRead: number;
  /** Whether opening its path again gives the same bytes. */
  readonly rereadable: boolean;
  close(): void;
}

export function inputName(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** Throws what `openInput` would for a path that cannot be read, and takes nothing from a pipe. */
export function checkInput(path: string): Stats {
  const name = inputName(path);
  if (path === "") throw new InputError("Cannot read a file whose name is empty");
  const stats = onFile("read", name, () => path === "-" ? fstatSync(STDIN) : statSync(path));
  if (stats.isDirectory()) throw new InputError(`Cannot read ${name}: it is a folder`);
  if (path !== "-") onFile("read", name, () => accessSync(path, constants.R_OK));
  return stats;
}

/** `-` is standard input. */
export async function openInput(path: string): Promise<Input> {
  const stats = checkInput(path);
  const name = inputName(path);
  const isStdin = path === "-" || path === "/dev/stdin";
  const descriptor = isStdin
    ? STDIN
    : stats.isFile()
    ? onFile("read", name, () => openSync(path, "r"))
    : await unlessInterrupted(() => openPipe(path));
  const count = (bytes: number): number => {
    input.bytesRead += bytes;
    return bytes;
  };
  const input = {
    name,
    sizeBytes: stats.isFile() ? stats.size : null,
    bytesRead: 0,
    rereadable: stats.isFile() && !isStdin,
    read(into: Uint8Array): number | Promise<number> {
      if (descriptor === null) return 0;
      if (!stats.isFile()) return readPipe(descriptor, into, name).then(count);
      return count(onFile("read", name, () => readSync(descriptor, into, 0, into.length, null)));
    },
    close(): void {
      if (descriptor !== null && !isStdin) closeSync(descriptor);
    },
  };
  return input;
}

/** All of a small input. One of more than `limitBytes` is refused without being read to its end. */
export async function readWholeInput(path: string, limitBytes: number): Promise<Uint8Array> {
  const input = await openInput(path);
  try {
    const whole = new MemorySink();
    const piece = new Uint8Array(PIECE_BYTES);
    while (Math.max(input.bytesRead, input.sizeBytes ?? 0) <= limitBytes) {
      const count = await input.read(piece);
      if (count === 0) return whole.bytes();
      whole.write(piece.subarray(0, count));
    }
    throw new InputError(
      `Cannot read ${input.name}: it is larger than the limit of ${formatBytes(limitBytes)}`,
    );
  } finally {
    input.close();
  }
}

/** Opening a FIFO waits for its writer. */
function openPipe(path: string): Promise<number> {
  return new Promise((resolve, reject) => {
    open(path, "r", (error, descriptor) => {
      if (error) reject(fileError(error, "read", path));
      else resolve(descriptor);
    });
  });
}

async function readPipe(descriptor: number, into: Uint8Array, name: string): Promise<number> {
  const readOnce = (): Promise<number> =>
    new Promise((resolve, reject) => {
      read(descriptor, into, 0, into.length, null, (error, count) => {
        if (error) reject(error);
        else resolve(count);
      });
    });
  for (;;) {
    try {
      return await unlessInterrupted(readOnce) ?? 0;
    } catch (error) {
      // Another program may have left the pipe non-blocking.
      if (errorCode(error) !== "EAGAIN") throw fileError(error, "read", name);
      await sleep(1);
    }
  }
}
