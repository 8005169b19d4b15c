// The recorded cases of the hub. Each line of a fixture holds its captures in base64.
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import type { HubFigures, PortFigures } from "../lib/hub/figures.ts";
import { ROOT } from "./environment.ts";

export interface HubVector {
  file: string;
  /** For `replay`. */
  flags: string[];
  /** What must come out: waits to within 1 ns, and percentiles to within 1% more. */
  report: {
    hub: HubFigures;
    pool: { peakBytes: number; leakedBytes: number };
    ports: PortFigures[];
  };
  capture: Uint8Array;
  /** For hub frames: what `-w` must write, in any order within one nanosecond. */
  sent: Uint8Array;
}

export function hubVectors(kind: "hub" | "hub-frames"): HubVector[] {
  const text = String(gunzipSync(readFileSync(join(ROOT, `fixtures/vectors/${kind}.jsonl.gz`))));
  return text.trim().split("\n").map((line) => {
    const { capture, sent = "", ...rest } = JSON.parse(line);
    const bytesOf = (base64: string) => new Uint8Array(Buffer.from(base64, "base64"));
    return { ...rest, capture: bytesOf(capture), sent: bytesOf(sent) };
  });
}
