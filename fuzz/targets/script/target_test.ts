import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inScratchFolder } from "../../../testing/environment.ts";
import { checkTarget, fuzz, targetOptions } from "../../../testing/fuzz.ts";
import { createTarget } from "./target.ts";

test("damaged scripts give a result or an error with its line, and shrinking ends", () =>
  checkTarget(createTarget(targetOptions()), { runs: 800, seed: 1 }));

const BUGS = {
  "a line that is miscounted": ["tokens.ts", "line++;", 'if (text !== "") line++;'],
  "an error that is not a script's": ["parser.ts", "token?.column", "token.column"],
  "a word that is passed over": ["parser.ts", "extra !== undefined", "false"],
};

for (const [summary, [file, find, replace]] of Object.entries(BUGS)) {
  test(`${summary} is found, and shrunk to a few bytes`, () =>
    inScratchFolder((cwd) => {
      const mutant = { name: "trial", summary, target: "script", find, replace };
      writeFileSync(join(cwd, "m.json"), JSON.stringify({ ...mutant, file: `lib/script/${file}` }));
      const args = ["script", "--mutant", "m.json", "--seed", "1", "--runs", "5000"];
      const { status, reports: [{ findings }] } = fuzz(args, { cwd });
      assert.equal(status, 1);
      assert.ok(findings[0].size <= 24, `${findings[0].size} bytes`);
    }));
}
