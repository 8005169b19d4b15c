// The line that a campaign keeps up to date on a terminal.
import process from "node:process";
import { isatty } from "node:tty";
import type { Campaign } from "../../fuzz/engine/campaign.ts";
import { formatCount, plural } from "../../lib/base/format.ts";
import { STDERR, write } from "../io/terminal.ts";

const REFRESH_MS = 200;
const ERASE_LINE = "\r\x1b[K";

function clock(seconds: number): string {
  const [hours, minutes, rest] = [seconds / 3600, seconds / 60 % 60, seconds % 60].map(Math.floor);
  const twoDigits = (value: number): string => String(value).padStart(2, "0");
  return `${hours > 0 ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(rest)}`;
}

export function statusText(
  { runs, seconds, tally, findings, isShrinking }: Pick<
    Campaign,
    "runs" | "seconds" | "tally" | "findings" | "isShrinking"
  >,
): string {
  if (isShrinking) return `${clock(seconds)}  shrinking a finding…`;
  if (seconds === 0) return "starting…";
  return [
    clock(seconds),
    plural(findings.length, "finding"),
    `${formatCount(runs / seconds)} runs/s`,
    plural(tally.shapes, "shape"),
    plural(tally.edges, "edge"),
    `last new ${clock(seconds - tally.grewAtSeconds)} ago`,
    plural(runs, "run"),
  ].join("  ");
}

export class StatusLine {
  #timer: ReturnType<typeof setInterval> | undefined;

  /** Does nothing unless standard error is a terminal. */
  follow(campaign: Campaign): void {
    if (!isatty(STDERR) || process.env.TERM === "dumb") return;
    this.#timer = setInterval(() => {
      // A line that wraps could not be erased.
      const width = (process.stderr.columns || 80) - 1;
      write(ERASE_LINE + statusText(campaign).slice(0, width), STDERR);
    }, REFRESH_MS);
  }

  /** Makes way for other output, until the next refresh. */
  erase(): void {
    if (this.#timer !== undefined) write(ERASE_LINE, STDERR);
  }

  stop(): void {
    this.erase();
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
