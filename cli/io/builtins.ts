/**
 * Node's modules, each loaded on first use. Importing one would load it at every start, and on
 * Deno the first takes longer than a short command does in all.
 */
export const node = {
  get process(): NodeJS.Process {
    return globalThis.process;
  },
  get childProcess(): typeof import("node:child_process") {
    return node.process.getBuiltinModule("node:child_process");
  },
  get fs(): typeof import("node:fs") {
    return node.process.getBuiltinModule("node:fs");
  },
  get os(): typeof import("node:os") {
    return node.process.getBuiltinModule("node:os");
  },
  get path(): typeof import("node:path") {
    return node.process.getBuiltinModule("node:path");
  },
  get tty(): typeof import("node:tty") {
    return node.process.getBuiltinModule("node:tty");
  },
};
