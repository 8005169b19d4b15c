// The few system calls that every command makes. Deno has its own, which spare it the start of its
// Node layer. All rarer work goes through `node:` modules on every runtime.
import type { Stats } from "node:fs";
import { node } from "./builtins.ts";
import { writeDenoStdout } from "./deno_stdout.ts";

export type Signal = "SIGHUP" | "SIGINT" | "SIGTERM" | "SIGXFSZ";

export interface FileFacts {
  kind: "file" | "folder" | "other";
  sizeBytes: number;
  changedAtMs: number;
}

export interface OpenFile {
  read(into: Uint8Array): number;
  close(): void;
}

/** A call that fails throws the runtime's error, which `fileError` can word. */
interface System {
  readonly runtime: "bun" | "deno" | "node";
  /** What follows the program's name on the command line. */
  words(): string[];
  variable(name: string): string | undefined;
  /** Takes 0, 1 or 2. */
  isTerminal(descriptor: number): boolean;
  /** Gives the number of bytes written, which may be fewer than all. */
  write(descriptor: number, bytes: Uint8Array): number;
  /** For a pipe, which may keep it waiting. Gives 0 at the end. */
  read(descriptor: number, into: Uint8Array): Promise<number>;
  stat(path: string): FileFacts;
  open(path: string): OpenFile;
  readText(path: string): string;
  onSignal(signal: Signal, handler: () => void): void;
  offSignal(signal: Signal, handler: () => void): void;
  onExit(handler: () => void): void;
  exit(code: number): never;
}

const denoSystem = (): System => ({
  runtime: "deno",
  words: () => Deno.args,
  variable(name) {
    const { state } = Deno.permissions.querySync({ name: "env", variable: name });
    return state === "granted" ? Deno.env.get(name) : undefined;
  },
  isTerminal: (descriptor) => [Deno.stdin, Deno.stdout, Deno.stderr][descriptor].isTerminal(),
  write(descriptor, bytes) {
    if (descriptor === 1) return writeDenoStdout(bytes);
    return descriptor === 2 ? Deno.stderr.writeSync(bytes) : node.fs.writeSync(descriptor, bytes);
  },
  async read(descriptor, into) {
    return descriptor === 0 ? await Deno.stdin.read(into) ?? 0 : readByNode(descriptor, into);
  },
  stat(path) {
    const { isFile, isDirectory, size, mtime } = Deno.statSync(path);
    const kind = isFile ? "file" : isDirectory ? "folder" : "other";
    return { kind, sizeBytes: size, changedAtMs: Number(mtime) };
  },
  open(path) {
    const file = Deno.openSync(path);
    return { read: (into) => file.readSync(into) ?? 0, close: () => file.close() };
  },
  readText: (path) => Deno.readTextFileSync(path),
  onSignal: (signal, handler) => Deno.addSignalListener(signal, handler),
  offSignal: (signal, handler) => Deno.removeSignalListener(signal, handler),
  onExit: (handler) => addEventListener("unload", handler),
  exit: (code) => Deno.exit(code),
});

const nodeSystem = ({ process, fs } = node): System => ({
  runtime: process.versions.bun ? "bun" : "node",
  words: () => process.argv.slice(2),
  variable: (name) => process.env[name],
  isTerminal: (descriptor) => node.tty.isatty(descriptor),
  write: (descriptor, bytes) => fs.writeSync(descriptor, bytes),
  read: readByNode,
  stat: (path) => factsOfStats(fs.statSync(path)),
  open(path) {
    const descriptor = fs.openSync(path, "r");
    return {
      read: (into) => fs.readSync(descriptor, into, 0, into.length, null),
      close: () => fs.closeSync(descriptor),
    };
  },
  readText: (path) => fs.readFileSync(path, "utf8"),
  onSignal: (signal, handler) => process.on(signal, handler),
  offSignal: (signal, handler) => process.off(signal, handler),
  onExit: (handler) => process.on("exit", handler),
  exit: (code) => process.exit(code),
});

function readByNode(descriptor: number, into: Uint8Array): Promise<number> {
  return new Promise((resolve, reject) => {
    node.fs.read(descriptor, into, 0, into.length, null, (error, count) => {
      if (error) reject(error);
      else resolve(count);
    });
  });
}

export function factsOfStats(stats: Stats): FileFacts {
  const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
  return { kind, sizeBytes: stats.size, changedAtMs: stats.mtimeMs };
}

export const system: System = "Deno" in globalThis ? denoSystem() : nodeSystem();
