import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pktbuf } from "../testing/cli.ts";
import { ROOT } from "../testing/environment.ts";
import { loadProgram } from "./program.ts";

test("--version is the package's", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  assert.equal(pktbuf(["--version"]).stdout, `${version}\n`);
});

test("each command's help has an example", async () => {
  for (const command of (await loadProgram()).commands) {
    const { stdout, status } = pktbuf([command.name(), "--help"]);
    assert.equal(status, 0);
    assert.match(stdout, new RegExp(`Examples?:\\n +\\$ .*pktbuf ${command.name()}`));
  }
});

test("a misspelt command gets the nearest one and exit 2", () => {
  const { stderr, status } = pktbuf(["repaly"]);
  assert.equal(status, 2);
  assert.match(stderr, /\n\(Did you mean replay/);
});

test("a line break in a file's name or a flag's value leaves its error on one line", () => {
  const name = "no\nsuch";
  const commands = [["info"], ["replay"], ["dump"], ["run"], ["fuzz", "module"], ["dump", "-n"]];
  for (const words of [...commands, ["gen", "hog", "--packets", "1", "-w"]]) {
    const { stderr, status } = pktbuf([...words, `${name}/file`]);
    assert.equal(status, 2);
    assert.match(stderr, /^error: .*no\\x0asuch.*\n$/);
  }
});
