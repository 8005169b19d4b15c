// The public captures, against their ground truth and against other readers.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { CAPTURES, needsCaptures } from "../../testing/environment.ts";
import { sourceOfBytes } from "./bytes.ts";
import { type CaptureContents, readPackets, readPacketsSync, writePackets } from "./packets.ts";

function corpus() {
  const lines = readFileSync(join(CAPTURES, "expected.jsonl"), "utf8").trim().split("\n");
  assert.equal(lines.length, 79);
  return lines.map((line) => {
    const { file, about: _about, checksums: _checksums, ...expected } = JSON.parse(line);
    return { file, expected, bytes: readFileSync(join(CAPTURES, file)) };
  });
}

function summary({ packets, truncated }: CaptureContents) {
  const times = packets.flatMap(({ timestampNs }) => timestampNs === null ? [] : `${timestampNs}`);
  const joined = Buffer.concat(packets.map(({ bytes }) => bytes));
  return {
    packets: packets.length,
    capturedBytes: joined.length,
    wireBytes: packets.reduce((sum, { wireBytes }) => sum + wireBytes, 0),
    sha256: createHash("sha256").update(joined).digest("hex"),
    firstTimestampNs: times[0] ?? null,
    lastTimestampNs: times.at(-1) ?? null,
    linkTypes: [...new Set(packets.map(({ linkType }) => linkType))].sort((a, b) => a - b),
    truncatedFile: truncated,
  };
}

test(
  "every capture gives its ground truth, whole or a few bytes at a time",
  needsCaptures(),
  async () => {
    for (const { file, expected, bytes } of corpus()) {
      for (const pieceBytes of [Infinity, 7]) {
        assert.deepEqual(
          summary(await readPackets(sourceOfBytes(bytes, pieceBytes))),
          expected,
          file,
        );
      }
    }
  },
);

test("every capture reads back from pcapng", needsCaptures(), async () => {
  const kept = ({ packets }: CaptureContents) =>
    packets.map(({ bytes, wireBytes, linkType, fcsBytes, timestampNs }) =>
      [Buffer.from(bytes).toString("hex"), wireBytes, linkType, fcsBytes, timestampNs ?? 0n].join()
    );
  for (const { file, bytes } of corpus()) {
    const contents = await readPackets(bytes);
    assert.deepEqual(
      kept(readPacketsSync(writePackets("pcapng", contents.packets))),
      kept(contents),
      file,
    );
  }
});

interface PeerPacket {
  header: { timestampSeconds: number; timestampMicroseconds: number; originalLength: number };
  data: Buffer;
}

function readWithPeer(path: string): Promise<string[] | null> {
  const packets: string[] = [];
  return new Promise((resolve) => {
    createRequire(import.meta.url)("pcap-parser").parse(path)
      .on("packet", ({ header, data }: PeerPacket) => {
        const timeUs = BigInt(header.timestampSeconds) * 1_000_000n +
          BigInt(header.timestampMicroseconds);
        packets.push([timeUs * 1000n, header.originalLength, data.toString("hex")].join());
      })
      .on("error", () => resolve(null))
      .on("end", () => resolve(packets));
  });
}

test(
  "pcap-parser finds the same packets in the files that it can read",
  needsCaptures(),
  async () => {
    let compared = 0;
    for (const { file, bytes } of corpus()) {
      const theirs = await readWithPeer(join(CAPTURES, file));
      if (theirs === null) continue;
      const ours = (await readPackets(bytes)).packets.map((packet) =>
        [packet.timestampNs, packet.wireBytes, Buffer.from(packet.bytes).toString("hex")].join()
      );
      assert.deepEqual(ours, theirs, file);
      compared++;
    }
    assert.ok(compared >= 40, `only ${compared} files were compared`);
  },
);
