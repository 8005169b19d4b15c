// `fuzz module` beside jsfuzz under Node, on the same target files. Start-up counts for neither.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join, relative } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import type { ReportJson } from "../cli/fuzz/json.ts";
import { formatCount, formatDuration } from "../lib/base/format.ts";
import { ROOT } from "../testing/environment.ts";
import { median, perRuntime, pktbufCommand, ratio, type Row, type Runtime } from "./harness.ts";

const SEEDS = [1, 2, 3, 4, 5];
/** jsfuzz prints its count every three seconds, so a run ends just after one of those. */
const SPEED_SECONDS = 6;
const SEARCH_SECONDS = 6;

const SOUND = "bench/fuzz_targets/sound.cjs";
const FAULTY = {
  "a signature, byte by byte": "bench/fuzz_targets/signature.cjs",
  "a 32-bit magic number": "bench/fuzz_targets/magic.cjs",
  "a read past a TCP option": "bench/fuzz_targets/options.cjs",
  "a loop of DNS pointers": "bench/fuzz_targets/names.cjs",
  "pcap-parser's version check": "examples/pcap_parser.cjs",
};

export async function measure(folder: string): Promise<Row[]> {
  const rows = [await speedRow(folder)];
  for (const [fault, file] of Object.entries(FAULTY)) {
    rows.push(await searchRow(fault, file, folder));
  }
  return rows;
}

async function speedRow(folder: string): Promise<Row> {
  const peer = (await runJsfuzz(SOUND, SPEED_SECONDS, folder)).runsPerSecond;
  return {
    work: "`fuzz module`, runs a second on a sound parser",
    peer: `jsfuzz, ${formatCount(peer)}`,
    figures: perRuntime((runtime) => {
      const { runs, seconds } = runOurs(runtime, SOUND, 1, SPEED_SECONDS, folder);
      return `${ratio(runs / seconds, peer)} (${formatCount(runs / seconds)})`;
    }),
    goal: "at least 5 ×",
  };
}

async function searchRow(fault: string, file: string, folder: string): Promise<Row> {
  // jsfuzz takes no seed. Once most of its runs have missed, so has their median.
  const peers: number[] = [];
  while (peers.length < SEEDS.length && peers.filter((time) => time === Infinity).length < 3) {
    peers.push((await runJsfuzz(file, SEARCH_SECONDS, folder)).crashSeconds);
  }
  return {
    work: `\`fuzz module\`, time to find ${fault}`,
    peer: `jsfuzz, ${timeWords(median(peers))}`,
    figures: perRuntime((runtime) => {
      const reports = SEEDS.map((seed) => runOurs(runtime, file, seed, SEARCH_SECONDS, folder));
      return timeWords(median(reports.map(({ findings }) => findings[0]?.seconds ?? Infinity)));
    }),
    goal: "no later",
  };
}

function timeWords(seconds: number): string {
  return seconds === Infinity ? `not in ${SEARCH_SECONDS} s` : formatDuration(seconds * 1e9);
}

function runOurs(
  runtime: Runtime,
  file: string,
  seed: number,
  seconds: number,
  folder: string,
): ReportJson {
  // jsfuzz instruments every dependency unasked.
  const flags = [
    "--instrument",
    "pcap-parser",
    "--seed",
    `${seed}`,
    "--time",
    `${seconds}s`,
    "--json",
  ];
  const [program, ...args] = pktbufCommand(runtime, "fuzz", "module", join(ROOT, file), ...flags);
  const { stdout, stderr } = spawnSync(program, args, { cwd: folder, encoding: "utf8" });
  if (!stdout) throw new Error(`Cannot fuzz ${file}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Its clock starts at its first result, which comes once its worker has loaded the target. */
async function runJsfuzz(
  file: string,
  seconds: number,
  folder: string,
): Promise<{ runsPerSecond: number; crashSeconds: number }> {
  const args = [join(ROOT, "node_modules/.bin/jsfuzz"), relative(folder, join(ROOT, file))];
  const child = spawn("node", args, {
    cwd: folder,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const closed = once(child, "close");
  const result = { runsPerSecond: 0, crashSeconds: Infinity };
  let startMs: number | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stop = (): boolean => process.kill(-child.pid!, "SIGKILL");
  for await (const line of createInterface({ input: child.stdout })) {
    const runs = Number(/^#(\d+) (?:NEW|PULSE)/.exec(line)?.[1] ?? 0);
    if (runs > 0 && startMs === undefined) {
      startMs = performance.now();
      timer = setTimeout(stop, seconds * 1000);
    }
    const elapsedSeconds = (performance.now() - (startMs ?? performance.now())) / 1000;
    if (runs > 1) result.runsPerSecond = runs / elapsedSeconds;
    // Its worker prints this rule the moment that the target throws.
    if (line.startsWith("=====")) {
      result.crashSeconds = Math.min(result.crashSeconds, elapsedSeconds);
    }
  }
  clearTimeout(timer);
  await closed;
  if (startMs === undefined && result.crashSeconds === Infinity) {
    throw new Error(`jsfuzz cannot run ${file}`);
  }
  return result;
}
