/** What is wrong with `options`, or null. Bun and `deno run` let a misspelt name through. */
export function optionsFault(options: unknown, names: readonly string[]): string | null {
  if (typeof options !== "object" || options === null) {
    return `the options must be an object with any of ${names.join(", ")}`;
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown === undefined) return null;
  return `the options are ${names.join(", ")}, but not ${JSON.stringify(unknown)}`;
}
