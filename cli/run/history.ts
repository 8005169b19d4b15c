// The prompt's history, kept between sessions. The prompt works without it, so failures are quiet.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";

export const HISTORY_LINES_MAX = 500;

/** An empty `PKTBUF_HISTORY` keeps none. */
function historyPath(): string {
  const { PKTBUF_HISTORY, XDG_STATE_HOME } = process.env;
  return PKTBUF_HISTORY ??
    join(XDG_STATE_HOME || join(homedir(), ".local/state"), "pktbuf/history");
}

/** The newest line comes first, as readline has them. */
export function loadHistory(): string[] {
  try {
    const lines = readFileSync(historyPath(), "utf8").split("\n").filter((line) => line !== "");
    return lines.slice(-HISTORY_LINES_MAX).reverse();
  } catch {
    return [];
  }
}

/** Adds to what the file holds now, since another prompt may be open. */
export function addToHistory(line: string): void {
  const lines = loadHistory();
  if (line.trim() === "" || line === lines[0]) return;
  try {
    mkdirSync(dirname(historyPath()), { recursive: true });
    writeFileSync(historyPath(), `${[line, ...lines].reverse().join("\n")}\n`, { mode: 0o600 });
  } catch {
    // As with a home folder that is read-only.
  }
}
