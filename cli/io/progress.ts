import process from "node:process";
import { isatty } from "node:tty";
import { printable } from "../../lib/base/text.ts";
import { clearStatus, showStatus, STDERR } from "./terminal.ts";

const DELAY_MS = 400;
const REDRAW_MS = 100;
const BAR_CELLS = 24;

/** A line on a terminal's standard error that shows how far long work is. Quick work shows none. */
export class Progress {
  readonly #label: string;
  readonly #startMs = performance.now();
  #nextDrawMs = isatty(STDERR) && process.env.TERM !== "dumb" ? this.#startMs + DELAY_MS : Infinity;

  constructor(label: string) {
    this.#label = label;
  }

  /** `share` is null where the end is unknown. `detail` is called only when the line is drawn. */
  update(share: number | null, detail: () => string = () => ""): void {
    const nowMs = performance.now();
    if (nowMs < this.#nextDrawMs) return;
    this.#nextDrawMs = nowMs + REDRAW_MS;
    const line = progressLine(this.#label, share, detail(), (nowMs - this.#startMs) / 1000);
    // A line that wraps could not be drawn over.
    showStatus(line.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    clearStatus();
  }
}

export function progressLine(
  label: string,
  share: number | null,
  detail: string,
  elapsedSeconds: number,
): string {
  const parts = share === null || !(share > 0)
    ? [label, detail, clockTime(elapsedSeconds)]
    : [label, bar(share), detail, `${clockTime(elapsedSeconds * Math.max(1 / share - 1, 0))} left`];
  return printable(parts.filter((part) => part !== "").join("  "));
}

function bar(share: number): string {
  const percent = Math.min(Math.floor(share * 100), 100);
  const cells = Math.round(percent / 100 * BAR_CELLS);
  return `${"█".repeat(cells)}${"░".repeat(BAR_CELLS - cells)} ${String(percent).padStart(3)}%`;
}

function clockTime(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
