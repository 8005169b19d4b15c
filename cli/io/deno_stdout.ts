// `Deno.stdout` has a buffer of its own. When a non-blocking pipe is full, it takes some bytes and
// then fails without saying how many, so no caller could go on from the right place.
import { InputError } from "../../lib/base/errors.ts";

interface Writer {
  writeSync(bytes: Uint8Array): number;
}

const O_NONBLOCK = 0o4000;

let writer: Writer | undefined;

/** Gives the number of bytes written, which may be fewer than all. */
export function writeDenoStdout(bytes: Uint8Array): number {
  writer ??= blockingTwin() ?? Deno.stdout;
  try {
    return writer.writeSync(bytes);
  } catch (error) {
    if (Reflect.get(Object(error), "code") !== "EAGAIN") throw error;
    throw new InputError(
      "Cannot write to standard output: it is full and non-blocking, which Deno cannot wait for. " +
        "Pipe the output through cat",
    );
  }
}

/** On Linux, a non-blocking pipe or terminal can be opened again as a blocking one. */
function blockingTwin(): Writer | undefined {
  // Deno opens these two only under -A, and must not ask the user for that.
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return undefined;
  try {
    const flags = /^flags:\s*(\d+)/m.exec(Deno.readTextFileSync("/proc/self/fdinfo/1"))![1];
    if ((parseInt(flags, 8) & O_NONBLOCK) === 0) return undefined;
    return Deno.openSync("/dev/stdout", { append: true });
  } catch {
    return undefined;
  }
}
