// Peak memory and time at ten times the input, as GNU time measures them.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { formatBytes } from "../lib/base/format.ts";
import { shellWord } from "../lib/base/text.ts";
import { perRuntime, pktbufCommand, ratio, type Row, run, type Runtime } from "./harness.ts";
import { input } from "./inputs.ts";

interface Case {
  work: string;
  /** The arguments of `replay` for `times` the input. */
  args(times: number): string[];
  /** Those of a `gen` that writes to its standard input. */
  pipedFrom?(times: number): string[];
}

export function measure(folder: string): Row[] {
  const page = join(folder, "page.html");
  const files = (times: number) => Array<string>(times).fill(input(folder, "imix.pcap"));
  const traffic = (packets: number) => ["uniform", "--packets", String(packets), "--seed", "1"];
  const cases: Case[] = [
    { work: "20 million packets from files", args: files },
    {
      work: "20 million packets from a pipe",
      args: () => ["-"],
      pipedFrom: (times) => [...traffic(times * 2e6), "-w", "-"],
    },
    { work: "the files with `-w`", args: (times) => [...files(times), "-w", "/dev/null"] },
    { work: "the files with `--html`", args: (times) => [...files(times), "--html", page] },
    {
      work: "100 million packets from `--gen`",
      args: (times) => ["--gen", ...traffic(times * 1e7)],
    },
  ];
  const rows = cases.map((one): Row => ({
    work: `Peak memory, ${one.work}`,
    peer: "a tenth of the input",
    figures: perRuntime((runtime) => {
      const [short, long] = [1, 10].map((times) => usage(runtime, one, times, folder));
      const time = `${(long.seconds / short.seconds).toFixed(1)} × the time`;
      return `${ratio(long.peakBytes, short.peakBytes)} (${formatBytes(long.peakBytes)}; ${time})`;
    }),
    goal: "200 MiB, no growth",
  }));
  const figures = perRuntime((runtime) => {
    run(pktbufCommand(runtime, "replay", ...files(1), "--html", page));
    return formatBytes(statSync(page).size);
  });
  return [...rows, { work: "The page for 2 million packets", peer: "", figures, goal: "2 MB" }];
}

function usage(
  runtime: Runtime,
  { args, pipedFrom }: Case,
  times: number,
  folder: string,
): { peakBytes: number; seconds: number } {
  const record = join(folder, "usage");
  const replay = pktbufCommand(runtime, "replay", ...args(times));
  const stages = [
    ...(pipedFrom ? [pktbufCommand("bun", "gen", ...pipedFrom(times))] : []),
    ["env", "time", "-f", "%M %e", "-o", record, ...replay],
  ];
  run(["sh", "-c", stages.map((words) => words.map(shellWord).join(" ")).join(" | ")]);
  const [peakKiB, seconds] = readFileSync(record, "utf8").split(" ").map(Number);
  return { peakBytes: peakKiB * 1024, seconds };
}
