// zstd and lz4 files are both a row of frames, each begun by its magic number.
import type { ByteSource } from "../bytes.ts";
import type { Compression } from "../capture.ts";
import { isSkippableMagic, LZ4_LEGACY_MAGIC, LZ4_MAGIC, ZSTD_MAGIC } from "../sniff.ts";
import { Damage, demand, unpackError } from "./damage.ts";
import { CutOff, Feed } from "./feed.ts";
import { History } from "./history.ts";
import { legacyLz4Frame, lz4Frame } from "./lz4.ts";
import { zstdFrame } from "./zstd.ts";

/**
 * Yields what `source` unpacks to, and returns whether it was cut off. A file may begin with a
 * frame that either format could have written, so `found.format` is set on the way.
 */
export async function* unpackFrames(
  source: ByteSource,
  name: string,
  found: { format: Compression },
): AsyncGenerator<Uint8Array, boolean> {
  const feed = new Feed(source);
  const history = new History();
  try {
    let nextMagic: number | null = null;
    while (nextMagic !== null || !(await feed.isAtEnd())) {
      const magic: number = nextMagic ?? await feed.number(4);
      nextMagic = null;
      if (isSkippableMagic(magic)) await feed.skip(await feed.number(4));
      else if (magic === ZSTD_MAGIC) yield* zstdFrame(feed, history);
      else {
        const isLz4 = magic === LZ4_MAGIC || magic === LZ4_LEGACY_MAGIC;
        demand(isLz4, `what follows the compressed data is not ${found.format}`);
        found.format = "lz4";
        if (magic === LZ4_MAGIC) yield* lz4Frame(feed, history);
        else nextMagic = yield* legacyLz4Frame(feed, history);
      }
    }
    return false;
  } catch (error) {
    if (error instanceof CutOff) return true;
    throw error instanceof Damage
      ? unpackError(name, found.format, feed.offset, error.message)
      : error;
  }
}
