import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inScratchFolder, needsProgram } from "../../testing/environment.ts";
import { readPacketsSync, writePackets } from "./packets.ts";

const bytes = Uint8Array.from({ length: 61 }, (_, index) => index);
const PACKET = {
  bytes,
  wireBytes: 1500,
  linkType: 113,
  interfaceId: 0,
  fcsBytes: 4,
  timestampNs: 1_700_000_000_123_456_789n,
};

test("both formats keep nanoseconds, wire lengths, link types and the FCS length", () => {
  // Enough to go to the sink in several blocks.
  const packets = Array.from(
    { length: 9000 },
    (_, index) => ({ ...PACKET, bytes: bytes.slice(index % 62) }),
  );
  for (const format of ["pcap", "pcapng"] as const) {
    assert.deepEqual(readPacketsSync(writePackets(format, packets)).packets, packets);
  }
});

test("a file without packets is still a capture", () => {
  for (const format of ["pcap", "pcapng"] as const) {
    assert.deepEqual(readPacketsSync(writePackets(format, [])), {
      packets: [],
      truncated: false,
      comment: null,
    });
  }
});

test("what pcap cannot hold is an error that names pcapng", () => {
  for (
    const change of [{ linkType: 1 }, { timestampNs: -1n }, { timestampNs: 2n ** 32n * 10n ** 9n }]
  ) {
    assert.throws(
      () => writePackets("pcap", [PACKET, { ...PACKET, ...change }], { name: "out.pcap" }),
      {
        name: "InputError",
        message: /^Cannot write packet 2 to out\.pcap: .* Write pcapng instead/,
      },
    );
  }
});

test("pcapng interfaces are the ports, and a second link type gets further ones", () => {
  const packets = [[3, 1], [0, 1], [3, 113], [1, 1], [3, 113], [0, 113]]
    .map(([interfaceId, linkType]) => ({ bytes, interfaceId, linkType }));
  const read = readPacketsSync(writePackets("pcapng", packets, { interfaceCount: 2 })).packets;
  assert.deepEqual(read.map(({ interfaceId }) => interfaceId), [3, 0, 4, 1, 4, 5]);
  assert.deepEqual(read.map(({ linkType }) => linkType), [1, 1, 113, 1, 113, 113]);
});

test("pcapng keeps times before 1970 and beyond 64 bits of nanoseconds", () => {
  const times = [0n, -1n, 2n ** 34n * 10n ** 9n - 1n, 18_446_744_073_204_277_451_001n, 5n];
  const file = writePackets("pcapng", times.map((timestampNs) => ({ bytes, timestampNs })));
  assert.deepEqual(readPacketsSync(file).packets.map(({ timestampNs }) => timestampNs), times);
});

test("a pcapng comment reads back, and one that is too long is refused", () => {
  const comment = "--ports 4 --delay 20µs";
  assert.equal(readPacketsSync(writePackets("pcapng", [PACKET], { comment })).comment, comment);
  assert.throws(
    () => writePackets("pcapng", [], { comment: "x".repeat(65_536) }),
    /at most 65,535/,
  );
});

test(
  "tshark reads the same times, lengths and FCS",
  needsProgram("tshark"),
  () =>
    inScratchFolder((folder) => {
      const packet = { ...PACKET, linkType: 1, wireBytes: 61 };
      for (const format of ["pcap", "pcapng"] as const) {
        const path = join(folder, format);
        writeFileSync(path, writePackets(format, [packet]));
        const fields = ["frame.time_epoch", "frame.len", "eth.fcs"].flatMap((
          field,
        ) => ["-e", field]);
        const { stdout } = spawnSync("tshark", ["-r", path, "-T", "fields", ...fields]);
        assert.equal(String(stdout), "1700000000.123456789\t61\t0x393a3b3c\n", format);
      }
    }),
);
