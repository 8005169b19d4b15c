import fc from "fast-check";

/** One of the choices, each as often as its weight says. Shrinking may turn any into the first. */
export function weighted<T>(...choices: [weight: number, fc.Arbitrary<T>][]): fc.Arbitrary<T> {
  const entries = choices.map(([weight, arbitrary]) => ({ weight, arbitrary }));
  return fc.oneof({ withCrossShrink: true }, ...entries);
}
