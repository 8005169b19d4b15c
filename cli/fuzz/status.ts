// The line that a campaign keeps up to date on a terminal.
import process from "node:process";
import { isatty } from "node:tty";
import type { Campaign } from "../../fuzz/engine/campaign.ts";
import { formatCount, plural } from "../../lib/base/format.ts";
import { clearStatus, showStatus, STDERR } from "../io/terminal.ts";

const REFRESH_MS = 200;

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

/** Gives the call that stops it. Nothing shows unless standard error is a terminal. */
export function followCampaign(campaign: Campaign): () => void {
  if (!isatty(STDERR) || process.env.TERM === "dumb") return () => {};
  const timer = setInterval(() => {
    // A line that wraps could not be drawn over.
    showStatus(statusText(campaign).slice(0, (process.stderr.columns || 80) - 1));
  }, REFRESH_MS);
  return () => {
    clearInterval(timer);
    clearStatus();
  };
}
