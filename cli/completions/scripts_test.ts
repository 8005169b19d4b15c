import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { pktbuf } from "../../testing/cli.ts";
import { needsProgram, ROOT } from "../../testing/environment.ts";

const scriptFor = (shell) => pktbuf(["completions", shell]).stdout;
const wordsFrom = (shell, input) =>
  String(execFileSync(shell, [], { input, cwd: ROOT })).split("\n").filter(Boolean)
    .map((line) => line.split("\t")[0]).sort();

const TYPED = [
  ["pktbuf re", ["replay"]],
  ["pktbuf replay --write-p", ["--write-port"]],
  ["pktbuf replay --policy s", ["shared", "static"]],
  ["pktbuf gen inc", ["incast"]],
  ["pktbuf fuzz hu", ["hub"]],
];

test("bash completes commands, flags and their values", () => {
  const script = scriptFor("bash");
  for (const [line, expected] of TYPED) {
    const ask = `COMP_WORDS=(${line}); COMP_CWORD=${line.split(" ").length - 1}; _pktbuf`;
    assert.deepEqual(
      wordsFrom("bash", `${script}${ask}; printf '%s\\n' "\${COMPREPLY[@]}"`),
      expected,
    );
  }
});

test("fish completes them, and files", needsProgram("fish"), () => {
  const script = scriptFor("fish");
  for (
    const [line, expected] of [...TYPED, ["pktbuf info fixtures/bur", ["fixtures/burst.pcap.gz"]]]
  ) {
    assert.deepEqual(wordsFrom("fish", `${script}complete -C '${line}'`), expected);
  }
});

test("zsh is handed the flags of the command on the line", needsProgram("zsh"), () => {
  const spies = `compdef() {}; _arguments() { print -rl -- "$@" }\n`;
  const specs = wordsFrom(
    "zsh",
    `${spies}${scriptFor("zsh")}words=(pktbuf replay -); CURRENT=3; _pktbuf`,
  );
  assert.ok(
    specs.some((spec) => /^--policy\[.*\]:value:\(shared static dynamic pushout\)$/.test(spec)),
  );
  assert.ok(specs.some((spec) => /^-w\[.*\]:value:_files$/.test(spec)));
});
