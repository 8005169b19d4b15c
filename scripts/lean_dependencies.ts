// Commander and picocolors load `node:` modules at once, for features that pktbuf does not use. That
// takes 12 ms on Bun and 50 ms on Deno, so a bundle gives them stand-ins.
import { readFileSync } from "node:fs";
import type { Plugin } from "./bundler.ts";

const ON_FIRST_USE = `new Proxy({}, {
  get: (_, name) => globalThis.process.getBuiltinModule($1)[name],
})`;

const BASE_CLASS = "require('node:events').EventEmitter";
/** All that commander asks of its base class. */
const EMITTER = `class {
  #listeners = new Map();
  on(name, listener) {
    this.#listeners.set(name, [...this.#listeners.get(name) ?? [], listener]);
    return this;
  }
  emit(name, ...values) {
    for (const listener of this.#listeners.get(name) ?? []) listener(...values);
  }
  listenerCount(name) {
    return this.#listeners.get(name)?.length ?? 0;
  }
}`;

export const leanDependencies: Plugin = {
  name: "lean dependencies",
  setup(builder) {
    const edit = (filter: RegExp, change: (code: string) => string): void =>
      builder.onLoad({ filter }, ({ path }) => (
        { contents: change(readFileSync(path, "utf8")), loader: "js" }
      ));
    edit(
      /commander.lib.command\.js$/,
      (code) => {
        if (!code.includes(BASE_CLASS)) throw new Error(`Cannot find ${BASE_CLASS} in commander`);
        return code.replace(BASE_CLASS, EMITTER).replace(/require\(('node:\w+')\)/g, ON_FIRST_USE);
      },
    );
    // It looks at `process` only to guess whether colours are wanted, and pktbuf tells it.
    edit(/picocolors\.js$/, (code) => `const process = {};\n${code}`);
  },
};
