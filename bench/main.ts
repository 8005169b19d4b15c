// `npm run bench [-- NAME…]`: prints one table. Progress goes to standard error.
import process from "node:process";
import { inScratchFolder } from "../testing/environment.ts";
import type { Benchmark, Row } from "./harness.ts";

const USUAL = ["replay", "info", "startup", "chain", "memory"];
/** These take many minutes, so they run only by name. */
const LONG = ["fuzz_module", "mutants"];

const names = process.argv.length > 2 ? process.argv.slice(2) : USUAL;
const unknown = names.find((name) => ![...USUAL, ...LONG].includes(name));
if (unknown !== undefined) {
  console.error(`No benchmark is named ${unknown}. There are: ${[...USUAL, ...LONG].join(", ")}`);
  process.exit(2);
}

const rows: Row[] = [];
await inScratchFolder(async (folder) => {
  for (const name of names) {
    console.error(`Measuring ${name}…`);
    const benchmark: Benchmark = await import(`./${name}.ts`);
    rows.push(...await benchmark.measure(folder));
  }
});

const table = [
  ["Work", "Peer", "Bun", "Deno", "Goal"],
  ...rows.map(({ work, peer, figures, goal }) => [work, peer, figures.bun, figures.deno, goal]),
];
const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
table.splice(1, 0, widths.map((width) => "-".repeat(width)));
for (const row of table) {
  console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`);
}
