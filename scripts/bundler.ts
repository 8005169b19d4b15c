// The part of Bun's bundler that the build scripts use.

export interface Plugin {
  name: string;
  setup(builder: {
    onResolve(
      match: { filter: RegExp },
      resolve: (request: { path: string; importer: string }) => object | undefined,
    ): void;
    onLoad(
      match: { filter: RegExp },
      load: (file: { path: string }) => { contents: string; loader: "js" } | undefined,
    ): void;
  }): void;
}

interface Output {
  path: string;
  kind: "entry-point" | "chunk" | "bytecode";
  arrayBuffer(): Promise<ArrayBuffer>;
}

declare const Bun: { build(options: object): Promise<{ outputs: Output[] }> };

export async function bundle(options: object, ...plugins: Plugin[]): Promise<Output[]> {
  return (await Bun.build({ ...options, plugins })).outputs;
}
