// What the text, the SVG and the DOT all say, so that they say it alike.
import { formatCount, plural } from "../base/format.ts";
import type { BufferLayout, ChainLayout, PlacedSpan, SharedStorage } from "./layout.ts";

/** Such as `300 bytes in 2 buffers`, `pktlen 300`, `M_BCAST`. */
export function chainPhrases(chain: ChainLayout): string[] {
  const size = `${plural(chain.length, "byte")} in ${plural(chain.buffers.length, "buffer")}`;
  if (chain.pktlen === null) return [size, "no packet header", ...chain.facts];
  const stale = chain.pktlen === chain.length ? "" : " (stale)";
  return [size, `pktlen ${formatCount(chain.pktlen)}${stale}`, ...chain.facts];
}

export function bufferNotes(buffer: BufferLayout, chain: ChainLayout): string[] {
  return [
    buffer.sharedAs && `shared ${buffer.sharedAs}`,
    buffer.readOnly && "read-only",
    buffer.length === 0 && "empty",
    buffer.pkthdr && buffer !== chain.buffers[0] && "inner header",
  ].filter((note) => typeof note === "string");
}

/** What is wrong with where a header lies. */
export function spanFaults(span: PlacedSpan, chain: ChainLayout): string[] {
  const faults: string[] = [];
  if (span.straddles) {
    const holders = chain.buffers.slice(span.firstBuffer, span.lastBuffer + 1)
      .filter((buffer) => buffer.length > 0);
    faults.push(
      holders.length === 2
        ? `straddles #${holders[0].id} and #${holders[1].id}`
        : `straddles ${plural(holders.length, "buffer")}`,
    );
  }
  if (span.misalignedBy > 0) {
    faults.push(span.straddles ? "misaligned" : `misaligned by ${span.misalignedBy}`);
  }
  return faults;
}

const HOLDERS_NAMED_MAX = 4;

/** Such as `one cluster under #1 of a and #2 of b`. */
export function describeSharing({ store, refs, holders }: SharedStorage): string {
  const named = holders.slice(0, HOLDERS_NAMED_MAX).map(({ chain, id }) => `#${id} of ${chain}`);
  if (refs > named.length) named.push(plural(refs - named.length, "other buffer"));
  const storage = store === "cluster" ? store : `piece of ${store} storage`;
  return `one ${storage} under ${named.slice(0, -1).join(", ")} and ${named.at(-1)}`;
}
