import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { PKTBUF, pktbuf } from "../../testing/cli.ts";
import { ROOT } from "../../testing/environment.ts";
import { LINE_BYTES_MAX } from "./serve.ts";

const RESET = { result: "ok", chains: {}, leaked: 0 };
const linesOf = (text) => String(text).trim().split("\n").map((line) => JSON.parse(line));

for (const profile of ["freebsd", "netbsd"]) {
  test(`every ${profile} vector, sent in one batch, gets the kernel's states`, () => {
    const cases = linesOf(
      gunzipSync(readFileSync(join(ROOT, `fixtures/vectors/${profile}.jsonl.gz`))),
    );
    const input = cases.flatMap(({ script }) => [...script, "reset"]).join("\n");
    const { status, stdout } = pktbuf(["run", "--serve", "--profile", profile], { input });
    const [{ calls }, ...answers] = linesOf(stdout);
    assert.equal(status, 0);
    assert.ok(calls.includes("fail"));
    assert.equal(calls.includes("m_unshare"), profile === "freebsd");
    assert.deepEqual(answers, cases.flatMap(({ steps }) => [...steps, RESET]));
  });
}

test("each line is answered before the next is sent, and a refusal changes nothing", async () => {
  const child = spawn(PKTBUF[0], [...PKTBUF.slice(1), "run", "--serve"]);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (text) => {
    child.stdin.write(text);
    return JSON.parse((await lines.next()).value);
  };
  try {
    assert.ok((await ask("")).calls.length > 0);
    assert.equal((await ask("a = m_devget 0x0102 0\r\nm_copyda")).chains.a.pktlen, 2);
    assert.equal((await ask("ta a 0 3\n")).line, 2);
    assert.match((await ask("\nm_adj a 1; m_adj a 1\n")).error, /two statements/);
    assert.equal((await ask("m_length a\n")).result, 2);
    assert.deepEqual(await ask("reset\n"), RESET);
  } finally {
    child.stdin.end();
  }
  assert.deepEqual(await once(child, "exit"), [2, null]);
});

test("a line at the limit is served, and one past it ends the serving", () => {
  const serve = (length) =>
    pktbuf(["run", "--serve"], { input: `reset\n${"a = m_get".padEnd(length)}\nreset\n` });
  assert.equal(linesOf(serve(LINE_BYTES_MAX).stdout).length, 4);
  const { status, stderr } = serve(LINE_BYTES_MAX + 1);
  assert.equal(status, 2);
  assert.match(stderr, /line 2 of standard input: it is longer than the limit of 16 MiB/);
});
