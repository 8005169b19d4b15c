// What each runtime's load hook is given.

export interface Loaded {
  contents: string;
  /** `ts` only for a file that could not be compiled, which the runtime must load by itself. */
  loader: "js" | "ts";
  /** Whether it is an ES module, where that is known. */
  isModule?: boolean;
}

export interface Loader {
  /** Matches the paths that `load` is for. */
  filter: RegExp;
  load(path: string): Loaded;
  /**
   * What `import "pktbuf"` gives. A handler must get the very library that made its chains,
   * whether or not its own project has a copy.
   */
  library: string;
}
