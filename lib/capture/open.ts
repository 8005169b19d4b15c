import { InputError } from "../base/errors.ts";
import { plural } from "../base/format.ts";
import { type ByteSource, peek } from "./bytes.ts";
import type { Capture } from "./capture.ts";
import { WINDOW_BYTES } from "./packet.ts";
import { PcapReader } from "./pcap_reader.ts";
import { PcapngReader } from "./pcapng_reader.ts";
import { sniff, SNIFF_BYTES } from "./sniff.ts";

export async function openCapture(
  source: ByteSource,
  name: string,
  window: Uint8Array = new Uint8Array(WINDOW_BYTES),
): Promise<Capture> {
  const [start, whole] = await peek(source, SNIFF_BYTES);
  if (start.length === 0) throw new InputError(`Cannot read ${name}: it is empty`);
  const kind = sniff(start);
  if (kind === "pcap") return new PcapReader(whole, name, window);
  if (kind === "pcapng") return new PcapngReader(whole, name, window);
  throw new InputError(`Cannot read ${name}: it is not pcap or pcapng`);
}

/** What to tell the user of a capture that was cut off after `packets` whole ones. */
export function truncationWarning(name: string, packets: number): string {
  return `${name} is truncated: it was cut off after ${plural(packets, "whole packet")}`;
}
