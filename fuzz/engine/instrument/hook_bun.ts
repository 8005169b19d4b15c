import type { Loaded, Loader } from "./loader.ts";

interface Builder {
  onLoad(options: { filter: RegExp }, load: (file: { path: string }) => Loaded): void;
  module(name: string, load: () => Loaded): void;
}

export function hookBun({ filter, load, library }: Loader): void {
  Reflect.get(globalThis, "Bun").plugin({
    name: "pktbuf",
    setup(build: Builder): void {
      build.onLoad({ filter }, ({ path }) => load(path));
      const contents = `export * from ${JSON.stringify(library)};`;
      build.module("pktbuf", () => ({ contents, loader: "js" }));
    },
  });
}
