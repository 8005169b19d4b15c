import assert from "node:assert/strict";
import { test } from "node:test";
import { compile } from "./compile.ts";
import { literals } from "./literals.ts";
import { installProbes, tracer } from "./probes.ts";
import { comparisonsOf } from "./tracer.ts";

installProbes(() => {});

function traced(source: string) {
  const { contents } = compile(source, "sample.js", "full");
  assert.equal(contents.split("\n").length, source.split("\n").length);
  tracer.start();
  const result = new Function(contents)();
  const pairs = tracer.stop().flatMap((site) => site.pairs);
  return { result, comparisons: pairs.flatMap(([left, right]) => comparisonsOf(left, right)) };
}

test("probes change neither what code does nor its lines", () => {
  const samples = [
    "let a = 1, b = 2\na === b || a++\nreturn a",
    "let n = 0; if (n) if (n) n = 1; else n = 2; return n",
    "let n = 0; outer: for (;;) for (;;) { if (++n > 300) break outer; continue outer } return n",
    "let n = 0; const next = () => ++n; return [next() === next(), next() < 9, n]",
    "function f() { 'use strict'; return this } return f() === undefined",
    "const none = null; return none?.list.includes(1)",
    "class A extends Set { has(x) { return !super.has(x) } } return new A().has(1)",
    "const f = () => ({ a: 1 }); switch (f().a) { case 0: case 1: return 'one'; default: return 'other' }",
    "let n = 0; do n++\nwhile (n < 5)\nreturn n ? typeof n === 'number' : null",
    "function* g() { return (yield 1) === 2 } const i = g(); i.next(); return i.next(2).value",
  ];
  for (const source of samples) {
    assert.deepEqual(traced(source).result, new Function(source)(), source);
  }
});

test("comparisons of numbers, text and switch labels are traced", () => {
  const text = (word: string) => new TextEncoder().encode(word);
  assert.deepEqual(traced("const n = 5; return n + 1 === 0xcafe").comparisons, [[6, 0xcafe]]);
  assert.deepEqual(traced("switch (1) { case 7: case 9: }").comparisons, [[1, 7], [1, 9]]);
  assert.deepEqual(traced("return 'ab'.startsWith('GET')").comparisons, [[
    text("ab"),
    text("GET"),
  ]]);
});

test("the words of the code are gathered, but not its error messages", () => {
  traced("return { shutdown: [0x7f, 0x45], pattern: /^v\\d/, error: new Error('unheard of') }");
  const { words, patterns } = literals();
  assert.ok(words.includes("shutdown") && words.includes("\x7fE") && !words.includes("unheard of"));
  assert.ok(patterns.includes("^v\\d"));
});
