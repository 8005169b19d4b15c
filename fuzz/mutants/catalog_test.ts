import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { ROOT } from "../../testing/environment.ts";
import { compile } from "../engine/instrument/compile.ts";
import { BUILT_IN } from "../targets/registry.ts";
import { MUTANTS } from "./catalog.ts";
import { applyMutant } from "./mutant.ts";

const compilerOptions = { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ES2022 };

test("every mutant's patch applies to the source and to what tsc makes of it", () => {
  assert.ok(MUTANTS.length > 0);
  const builds = new Map<string, string>();
  for (const mutant of MUTANTS) {
    const source = readFileSync(join(ROOT, mutant.file), "utf8");
    const built = builds.get(mutant.file) ??
      ts.transpileModule(source, { compilerOptions }).outputText;
    builds.set(mutant.file, built);
    assert.notEqual(mutant.replace, mutant.find, mutant.name);
    compile(applyMutant(mutant, source), "source.ts", "none");
    compile(applyMutant(mutant, built), "built.js", "none");
  }
});

test("mutants have names of their own, patch only lib, and name a built-in target", () => {
  assert.equal(new Set(MUTANTS.map(({ name }) => name)).size, MUTANTS.length);
  for (const { name, file, target } of MUTANTS) {
    assert.match(name, /^[a-z\d]+(?:-[a-z\d]+)*$/);
    assert.match(file, /^lib\//);
    assert.ok(BUILT_IN.some((known) => known === target), name);
  }
});

test("a patch whose pattern is missing, or stands twice, is refused", () => {
  const mutant = {
    name: "x",
    summary: "",
    target: "hub",
    file: "a.ts",
    find: "a++",
    replace: "$&",
  };
  assert.equal(applyMutant(mutant, "a++;"), "$&;");
  assert.throws(() => applyMutant(mutant, "b++;"), /stands 0 times/);
  assert.throws(() => applyMutant(mutant, "a++; a++;"), /stands 2 times/);
});
