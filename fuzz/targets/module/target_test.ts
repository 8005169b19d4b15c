import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { writePackets } from "../../../lib/capture/packets.ts";
import { fuzz, withFiles } from "../../../testing/fuzz.ts";

/** Fuzzes the first of `files`. Each finding comes with its file, in hex. */
function fuzzFiles(files: Record<string, string | Uint8Array>, ...flags: string[]) {
  return withFiles(files, (cwd) => {
    const args = ["module", Object.keys(files)[0], "--runs", "5000", "--seed", "1", ...flags];
    const { status, stderr, reports } = fuzz(args, { cwd });
    const findings = reports.flatMap((report) => report.findings)
      .map((finding) => ({
        ...finding,
        hex: readFileSync(join(cwd, finding.file)).toString("hex"),
      }));
    return { status, stderr, findings };
  });
}

/** A parser of records with three faults, or with each of them mended. */
function parser(isSound: boolean): string {
  return `interface Limits {
  end: number;
}

export async function fuzz(data: Buffer): Promise<void> {
  const limits: Limits = { end: data.length };
  if (limits.end >= 4 && data.readUInt32BE(0) === 0xfeedface) ${
    isSound ? "return" : "throw new Error('magic')"
  };
  for (let at = 0; at + 1 < limits.end; at += data[at + 1]${isSound ? " || 1" : ""}) {
    if (data[at] !== 0x70 && data[at] !== 0x71) return;
    if (data[at] === 0x71${isSound ? " && at + 4 <= limits.end" : ""}) data.readUInt16BE(at + 2);
  }
}`;
}

test("a magic number, a read past the end and a hang are found and shrunk, at the user's lines", async () => {
  const { status, findings } = await fuzzFiles(
    { "parser.ts": parser(false) },
    "--keep-going",
    "--timeout",
    "200ms",
  );
  const found = findings.map((
    { hex, kind, detail },
  ) => [hex, kind, /parser\.ts:(\d+)/.exec(detail!)?.[1]]);
  assert.deepEqual(found.sort(), [["7000", "hang", "8"], ["7100", "exception", "10"], [
    "feedface",
    "exception",
    "7",
  ]]);
  assert.equal(status, 1);
});

test("the mended parser gives no finding", async () => {
  assert.deepEqual(await fuzzFiles({ "parser.ts": parser(true) }), {
    status: 0,
    stderr: "",
    findings: [],
  });
});

test("feedback comes from each form of module, and from a dependency on request", async () => {
  const test = (at: number) => `(data) => data.readUInt32BE(${at}) === ${0x11223344 + at}`;
  const { findings, stderr } = await fuzzFiles(
    {
      "target.js": `import a from "./a";
      import { b } from "./b.js";
      import { d } from "./d.ts";
      import e from "dependency";
      import { Pool } from "pktbuf";
      export function fuzz(data, done) {
        const fails = Pool && data.length >= 20 && [a, b, require("./c.cjs"), d, e].every((f) => f(data));
        done(fails && new Error("all five"));
      }`,
      "a.js": `export default ${test(0)};`,
      "b.js": `exports.b = ${test(4)};`,
      "c.cjs": `const { at } = require("./c.json"); module.exports = (data) => data[at] === 0x99;`,
      "c.json": '{ "at": 8 }',
      "d.ts": `namespace Inner { export const d = ${test(12)}; }\nexport const { d } = Inner;`,
      "node_modules/dependency/index.js": `module.exports = ${test(16)};`,
    },
    "--instrument",
    "dependency",
  );
  assert.equal(stderr, "");
  assert.deepEqual(findings.map(({ hex }) => hex), [
    "11223344112233489900000011223350" + "11223354",
  ]);
});

test("a capture's packets are seeds", async () => {
  const { findings } = await fuzzFiles(
    {
      "target.cjs": `const { crc32 } = require("node:zlib");
      module.exports = { fuzz(data) { if (crc32(data) === crc32("a packet")) throw "that one"; } };`,
      "seeds.pcap": writePackets(
        "pcap",
        ["another", "a packet"].map((text) => ({ bytes: Buffer.from(text) })),
      ),
    },
    "--capture",
    "seeds.pcap",
  );
  assert.deepEqual(findings.map(({ message, size }) => [message, size]), [[
    "It threw 'that one'",
    8,
  ]]);
});

test("a module that does not load, or exports no target, is bad input", async () => {
  const broken = await fuzzFiles({ "target.mjs": "\nthrow new Error('no config');" });
  assert.equal(broken.status, 2);
  assert.match(broken.stderr, /^error: Cannot load target\.mjs: Error: no config\n.*target\.mjs:2/);
  const empty = await fuzzFiles({ "target.mjs": "export const other = 1;" });
  assert.equal(empty.status, 2);
  assert.match(empty.stderr, /exports neither fuzz\(data\) nor handle\(m, bsd\)/);
});
