// What sets one run apart from the next: its calls, its sizes, and how often things go wrong.
import type { Random } from "../../../../lib/base/random.ts";
import type { ProfileName } from "../../../../lib/chain/profile.ts";
import { type Call, callsOf } from "../../../../lib/script/calls.ts";
import type { Statement } from "../../../../lib/script/statement.ts";
import type { Model } from "../model/model.ts";

/** Narrows the legal statements further. It watches one model, and sees each statement that ran. */
export interface Gate {
  admits(statement: Statement): boolean;
  passed(statement: Statement): void;
}

/** What a library under test may be asked. */
export interface Dialect {
  profiles: readonly ProfileName[];
  /** The default is all of the profile's. */
  calls?: ReadonlySet<string>;
  /** A foreign library gets no illegal statement, no probes, no tight budget and no giant chain. */
  isForeign: boolean;
  gateFor?(model: Model): Gate;
}

export interface Scale {
  /** The most that one statement may bring in. All chains together may hold four times as much. */
  bytesMax: number;
  buffersMax: number;
  statementsMax: number;
}

/** A check takes time by the size of the state, so the larger the scale, the rarer. */
const SCALES: readonly (Scale & { share: number })[] = [
  { share: 0.00005, bytesMax: 70_000, buffersMax: 90_000, statementsMax: 8 },
  { share: 0.012, bytesMax: 70_000, buffersMax: 1000, statementsMax: 12 },
  { share: 0.09, bytesMax: 21_000, buffersMax: 100, statementsMax: 32 },
  { share: 1, bytesMax: 2600, buffersMax: 40, statementsMax: 64 },
];

export interface Style {
  scale: Scale;
  /** The calls that make a chain from nothing, and those that take one; some stand several times. */
  makers: Call[];
  takers: Call[];
  /** The chance of a `fail` before a statement, and of keeping a statement that is illegal. */
  failShare: number;
  illegalShare: number;
  names: readonly string[];
}

const NAMES = ["a", "b", "c", "d"];

/** Calls that matter more than their one row in the table: they set the stage for all the others. */
const WEIGHTS: Readonly<Record<string, number>> = {
  m_devget: 7,
  m_gethdr: 2,
  m_get: 2,
  m_copym: 2,
  m_adj: 2,
  m_append: 2,
  m_split: 2,
  m_pulldown: 3,
  m_copyback: 2,
  link: 2,
};

export function takesChain({ parameters }: Call): boolean {
  return parameters[0]?.kind === "chain";
}

export function allowedCalls({ calls }: Dialect, profile: ProfileName): Call[] {
  return callsOf(profile).filter(({ name }) => calls?.has(name) ?? true);
}

export class Styles {
  readonly #dialect: Dialect;
  readonly #makers: Call[];
  readonly #takers: Call[];
  readonly #mayFail: boolean;

  constructor(dialect: Dialect, profile: ProfileName) {
    const calls = allowedCalls(dialect, profile);
    this.#dialect = dialect;
    this.#makers = calls.filter((call) => !takesChain(call) && call.name !== "fail");
    this.#takers = calls.filter(takesChain);
    this.#mayFail = calls.some(({ name }) => name === "fail");
  }

  draw(random: Random): Style {
    const { isForeign } = this.#dialect;
    const roll = Math.max(random.fraction(), isForeign ? SCALES[0].share : 0);
    const share = random.pick([0.15, 0.3, 0.5, 0.8]);
    return {
      scale: SCALES.find((scale) => roll < scale.share)!,
      makers: someOf(this.#makers, Math.max(share, 0.6), random),
      takers: someOf(this.#takers, share, random),
      failShare: this.#mayFail ? random.pick([0, 0.05, 0.3]) : 0,
      illegalShare: isForeign ? 0 : random.pick([0, 0, 0.02, 0.1]),
      names: NAMES.slice(0, random.between(2, NAMES.length)),
    };
  }
}

/** With most calls switched off, the rest meet each other far more often. */
function someOf(calls: readonly Call[], share: number, random: Random): Call[] {
  const chosen: Call[] = [];
  for (const call of calls) {
    if (!random.chance(share)) continue;
    for (let times = WEIGHTS[call.name] ?? 1; times > 0; times--) chosen.push(call);
  }
  return chosen.length > 0 ? chosen : [...calls];
}
