import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  CAPTURES,
  inScratchFolder,
  needsAll,
  needsCaptures,
  needsProgram,
} from "../../testing/environment.ts";
import { joinBytes, MemorySink } from "../capture/bytes.ts";
import { readPackets } from "../capture/packets.ts";
import { replay } from "./library.ts";

const ROOMY = { poolBytes: 2 ** 28, policy: "shared", check: true };
const withTshark = () => needsAll(needsCaptures(), needsProgram("tshark"));

const corpus = () =>
  readFileSync(join(CAPTURES, "expected.jsonl"), "utf8").trim().split("\n").map(JSON.parse)
    .map((expected) => ({ ...expected, bytes: readFileSync(join(CAPTURES, expected.file)) }));

async function written(capture, options, format = "pcapng") {
  const sink = new MemorySink();
  const report = await replay(capture, { ...ROOMY, ...options }, { sink, format });
  assert.deepEqual([report.loss, report.pool.leakedBytes], [0, 0]);
  return sink.bytes();
}

/** Ports overtake each other, so the order is no part of this. */
async function contentsOf(capture) {
  return (await readPackets(capture)).packets.map(({ bytes, wireBytes, linkType }) =>
    `${linkType} ${Math.max(wireBytes, bytes.length)} ${Buffer.from(bytes).toString("base64")}`
  ).sort();
}

/** One run for all, since tshark is slow to start. Sections of pcapng may follow each other. */
function tshark(sections, ...args) {
  return inScratchFolder((cwd) => {
    writeFileSync(join(cwd, "all.pcapng"), joinBytes(sections));
    const options = { cwd, maxBuffer: 1 << 28, stdio: "pipe" };
    const output = execFileSync("tshark", ["-n", "-r", "all.pcapng", ...args], options);
    return String(output).split("\n").filter(Boolean);
  });
}

const STORES = [{}, { profile: "netbsd" }, { cellBytes: 80 }, { fragmentBytes: 7 }];

for (const store of STORES) {
  const claim = `every capture comes back byte for byte with ${JSON.stringify(store)}`;
  test(claim, needsCaptures(), async () => {
    for (const { file, bytes } of corpus()) {
      const output = await written(bytes, store, file.includes(".pcapng") ? "pcapng" : "pcap");
      assert.deepEqual(await contentsOf(output), await contentsOf(bytes), file);
    }
  });
}

test("tshark reads every packet that is written", withTshark(), async () => {
  const sections = [];
  for (const { bytes } of corpus()) sections.push(await written(bytes, {}));
  const lengths = await tshark(sections, "-T", "fields", "-e", "frame.number");
  assert.equal(lengths.length, corpus().reduce((sum, { packets }) => sum + packets, 0));
});

for (const store of [{}, { fragmentBytes: 1 }, { profile: "netbsd", fragmentBytes: 7 }]) {
  test(`checksums are counted right with ${JSON.stringify(store)}`, needsCaptures(), async () => {
    for (const { file, bytes, checksums } of corpus().filter((one) => one.checksums)) {
      const report = await replay(bytes, { ...ROOMY, ...store, checksums: true });
      assert.deepEqual(report.checksums, checksums, file);
    }
  });
}

test("tshark finds bad checksums before they are fixed, and none after", withTshark(), async () => {
  const badIn = async (options) => {
    const sections = [];
    for (const { bytes, checksums } of corpus()) {
      if (checksums) sections.push(await written(bytes, options));
    }
    const checks = ["ip", "tcp", "udp"].flatMap((name) => ["-o", `${name}.check_checksum:TRUE`]);
    const bad = ["ip", "tcp", "udp", "sctp"].map((name) => `${name}.checksum.status#1 == 0`);
    const filter = `!icmp && !icmpv6 && (${bad.join(" || ")})`;
    return tshark(sections, ...checks, "-o", "sctp.checksum:CRC-32C", "-Y", filter);
  };
  assert.notDeepEqual(await badIn({}), []);
  assert.deepEqual(await badIn({ fixChecksums: true }), []);
});
