import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { PKTBUF } from "../testing/cli.ts";
import { inScratchFolder, ROOT } from "../testing/environment.ts";

const SCRIPT = "a = m_devget 300@7 0; m_adj a 14; a = m_pullup a 40";

function run(checkout, args, env = {}) {
  const words = [...PKTBUF.slice(1, -1), join(checkout, "cli/main.ts"), ...args];
  const { status, stdout, stderr } = spawnSync(PKTBUF[0], words, {
    cwd: ROOT,
    encoding: "utf8",
    env: { ...process.env, PKTBUF_NO_BUNDLE: "", ...env },
  });
  return { status, stdout, stderr };
}

const inCopy = (work) =>
  inScratchFolder((folder) => {
    const copy = join(folder, "my copy é");
    for (const part of "cli fuzz lib scripts deno.json package.json package-lock.json".split(" ")) {
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    }
    symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
    work(copy);
  });

test("a checkout's bundle is built once, and again after an edit that keeps the size", () =>
  inCopy((copy) => {
    const builtAtMs = () => statSync(join(copy, "build/bundle/manifest.json")).mtimeMs;
    const source = join(copy, "cli/version.ts");
    writeFileSync(source, 'export const VERSION = "one";');
    assert.equal(run(copy, ["--version"]).stdout, "one\n");
    const firstMs = builtAtMs();
    assert.equal(run(copy, ["--version"]).stdout, "one\n");
    assert.equal(builtAtMs(), firstMs);

    writeFileSync(source, 'export const VERSION = "two";');
    assert.equal(run(copy, ["--version"]).stdout, "two\n");
    assert.notEqual(builtAtMs(), firstMs);

    // The old bundle must not stand in for one that cannot be built.
    writeFileSync(source, 'export const VERSION = "three";');
    appendFileSync(join(copy, "lib/picture/svg.ts"), "}");
    assert.equal(run(copy, ["--version"]).stdout, "three\n");
  }));

test("the source runs on request, and where no bundle can be kept", () =>
  inCopy((copy) => {
    assert.equal(run(copy, ["--version"], { PKTBUF_NO_BUNDLE: "1" }).status, 0);
    assert.ok(!existsSync(join(copy, "build")));
    writeFileSync(join(copy, "build"), "");
    assert.equal(run(copy, ["--version"]).status, 0);
  }));

test("a bundle that has lost a file, or part of one, is built again", () =>
  inCopy((copy) => {
    const expected = run(copy, ["run", "-e", SCRIPT]);
    const folder = join(copy, "build/bundle");
    const paths = readdirSync(folder).filter((name) => /^(run|bun)-.*js$/.test(name))
      .map((name) => join(folder, name));
    for (const damage of [(path) => rmSync(path), (path) => writeFileSync(path, "function (")]) {
      paths.forEach(damage);
      assert.deepEqual(run(copy, ["run", "-e", SCRIPT]), { ...expected, status: 0 });
      assert.ok(paths.every((path) => statSync(path).size > 100));
    }
  }));

test("the bundle is what runs, and the source does if that cannot be loaded", () =>
  inCopy((copy) => {
    const expected = run(copy, ["--version"]);
    const folder = join(copy, "build/bundle");
    const { builds } = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
    const overwrite = (code) => {
      for (const { entry, sizesBytes } of Object.values(builds)) {
        writeFileSync(join(folder, entry), code.padEnd(sizesBytes[entry]));
      }
    };
    overwrite('console.log("bundle");');
    assert.equal(run(copy, ["--version"]).stdout, `bundle\n${expected.stdout}`);
    overwrite("function (");
    assert.deepEqual(run(copy, ["--version"]), expected);
  }));

test("commands that all find the bundle stale at once all work", () =>
  inCopy((copy) => {
    const command = [...PKTBUF.slice(0, -1), join(copy, "cli/main.ts"), "run", "-e", SCRIPT];
    const inParallel = 'for n in 1 2 3; do "$@" & done; wait';
    const { stdout, stderr } = spawnSync("sh", ["-c", inParallel, "sh", ...command]);
    assert.equal(String(stderr), "");
    assert.equal(String(stdout).match(/a: 286 bytes/g).length, 3);
  }));

test("the bundle and the source print the same", () => {
  for (
    const args of [
      ["--help"],
      ["replay", "--rate"],
      ["completions", "bash"],
      ["run", "-e", SCRIPT, "--trace"],
      ["dump", "fixtures/burst.pcap.gz", "-n", "2", "--format", "svg"],
      ["replay", "fixtures/burst.pcap.gz", "--pool", "256KiB"],
    ]
  ) assert.deepEqual(run(ROOT, args), run(ROOT, args, { PKTBUF_NO_BUNDLE: "1" }));
});

test(
  "the common commands start nothing of Deno's Node layer",
  { skip: !("Deno" in globalThis) },
  () =>
    inScratchFolder((folder) => {
      const capture = join(folder, "one.pcap");
      run(ROOT, ["gen", "uniform", "--packets", "1", "-w", capture]);
      const startsNode = (...args) =>
        run(ROOT, args, { DENO_LOG_LAZY_LOAD: "1" }).stderr.includes("node:process");
      assert.ok(startsNode("info", capture, "--digest"));
      for (const command of ["dump", "info", "replay"]) {
        assert.ok(!startsNode(command, capture), command);
        assert.ok(!startsNode(command, capture, "--json"), command);
      }
      assert.ok(!startsNode("run", "-e", SCRIPT, "--json"));
    }),
);
