// An adapter's process: lines in, lines out, and what became of it.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import process from "node:process";

/** The longest line that an adapter may print, in characters. */
export const LINE_LENGTH_MAX = 16 * 2 ** 20;
const STDERR_LENGTH_MAX = 64 * 1024;
/** How long a dead adapter's pipes may stay open, held by something that it started. */
const DRAIN_MS = 500;

/** Why no line came. */
export type Ending =
  | { cause: "unstarted"; error: NodeJS.ErrnoException }
  | { cause: "exit"; code: number | null; signal: string | null }
  | { cause: "long line"; start: string }
  | { cause: "silence" };

export class Adapter {
  /** The end of its standard error, since this was last emptied. */
  stderr = "";
  readonly #child: ChildProcessWithoutNullStreams;
  #lines: string[] = [];
  #taken = 0;
  #partial = "";
  #ending: Ending | undefined;
  #wake: (() => void) | undefined;

  constructor([program, ...args]: readonly string[]) {
    const child = this.#child = spawn(program, args);
    child.on("error", (error) => this.#end({ cause: "unstarted", error }));
    child.on("exit", (code, signal) => {
      const timer = setTimeout(() => this.#end({ cause: "exit", code, signal }), DRAIN_MS);
      child.on("close", () => {
        clearTimeout(timer);
        this.#end({ cause: "exit", code, signal });
      });
    });
    // A write to an adapter that has gone fails, and its exit says why.
    child.stdin?.on("error", () => {});
    child.stdout?.setEncoding("utf8").on("data", (text: string) => this.#receive(text));
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.stderr = (this.stderr + text).slice(-STDERR_LENGTH_MAX);
    });
  }

  /** What it printed last without ending the line. */
  get unfinishedLine(): string {
    return this.#partial;
  }

  send(lines: readonly string[]): void {
    this.#child.stdin.write(`${lines.join("\n")}\n`);
  }

  /** The next line, if it has come already. */
  take(): string | undefined {
    if (this.#taken < this.#lines.length) return this.#lines[this.#taken++];
    this.#child.stdout?.resume();
    return undefined;
  }

  async next(timeoutMs: number): Promise<string | Ending> {
    const line = this.take();
    if (line !== undefined) return line;
    if (this.#ending === undefined) await this.#wait(timeoutMs);
    return this.take() ?? this.#ending ?? { cause: "silence" };
  }

  /** Passes over whatever it prints, and says how it ended if it does so in time. */
  async end(timeoutMs: number): Promise<Ending> {
    const endMs = performance.now() + timeoutMs;
    while (performance.now() < endMs) {
      const reply = await this.next(endMs - performance.now());
      if (typeof reply !== "string") return reply;
    }
    return { cause: "silence" };
  }

  /** Lets it end by itself first, so that it can write its coverage or its profile. */
  async close(timeoutMs: number): Promise<void> {
    this.#child.stdin.end();
    await this.end(timeoutMs);
    this.kill();
  }

  kill(): void {
    const { pid, exitCode, signalCode, stdin, stdout, stderr } = this.#child;
    if (pid !== undefined && exitCode === null && signalCode === null) killTree(pid);
    for (const stream of [stdin, stdout, stderr]) stream?.destroy();
  }

  #wait(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #receive(text: string): void {
    if (this.#ending?.cause === "long line") return;
    const lines = text.split("\n");
    lines[0] = this.#partial + lines[0];
    if (lines[0].length > LINE_LENGTH_MAX) {
      return this.#end({ cause: "long line", start: lines[0] });
    }
    this.#partial = lines.pop()!;
    if (lines.length === 0) return;
    const unread = this.#lines.slice(this.#taken);
    // An adapter that prints without being asked must not fill the memory.
    if (unread.length > 0) this.#child.stdout.pause();
    this.#lines = unread.concat(lines);
    this.#taken = 0;
    this.#wake?.();
  }

  #end(ending: Ending): void {
    this.#ending ??= ending;
    this.#wake?.();
  }
}

/**
 * An adapter is often a wrapper's child, and one that spins would slow every later run. Where the
 * system does not list children, they last until the job ends, which kills its whole group.
 */
function killTree(pid: number): void {
  const children = childrenOf(pid);
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It has just ended by itself.
  }
  for (const child of children) killTree(child);
}

function childrenOf(pid: number): number[] {
  try {
    return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g)?.map(Number) ??
      [];
  } catch {
    return [];
  }
}
