import { InputError } from "../base/errors.ts";
import { formatCount } from "../base/format.ts";
import { optionsFault } from "../base/options.ts";

/** In the order of their numbers in the `policy` command. */
export const POLICIES = ["shared", "static", "dynamic", "pushout"] as const;
/** How the queues share the pool. */
export type Policy = typeof POLICIES[number];

/** A hub's ports, pool and policy, as the flags of `replay` set them. */
export interface HubSettings {
  /** How many full-duplex ports there are. */
  ports: number;
  /** Bits a second for port 0, 1, …; the last entry serves the rest. */
  ratesBps: readonly number[];
  /** Added to each packet's time on a wire. */
  overheadBytes: number;
  poolBytes: number;
  policy: Policy;
  /** The dynamic threshold's factor. */
  alpha: number;
  /** The bound on each to-send queue. With `null` there is none, but for `static`'s equal share. */
  queueLimitBytes: number | null;
  /** Command slots for each port, outside the pool. */
  reservedSlots: number;
  /** How long a device holds back after a congestion message. */
  backoffNs: number;
  /** The silence after which half a frame is given up. */
  frameTimeoutNs: number;
}

export const DEFAULT_SETTINGS: Readonly<HubSettings> = {
  ports: 8,
  ratesBps: [1e9],
  overheadBytes: 0,
  poolBytes: 4 * 1024 * 1024,
  policy: "dynamic",
  alpha: 1,
  queueLimitBytes: null,
  reservedSlots: 2,
  backoffNs: 0,
  frameTimeoutNs: 1e6,
};

const HOUR_NS = 3.6e12;

/** The least and the most of each setting. An hour added to the clock still counts picoseconds. */
export const SETTING_RANGES = {
  ports: [2, 254],
  ratesBps: [1, 8e12],
  overheadBytes: [0, 65_536],
  poolBytes: [1, 16 * 2 ** 30],
  alpha: [1e-6, 1e6],
  queueLimitBytes: [1, 16 * 2 ** 30],
  reservedSlots: [0, 1024],
  backoffNs: [0, HOUR_NS],
  frameTimeoutNs: [1, HOUR_NS],
} as const;

const FRACTIONAL: readonly string[] = ["alpha", "backoffNs", "frameTimeoutNs"];

/** Fills in the defaults, and throws an `InputError` for a setting that no hub can have. */
export function completeSettings(given: Partial<HubSettings>): HubSettings {
  const defined = Object.entries(given)
    .filter(([name, value]) => name in DEFAULT_SETTINGS && value !== undefined);
  const settings: HubSettings = { ...DEFAULT_SETTINGS, ...Object.fromEntries(defined) };
  const refuse = (cause: string) => new InputError(`Cannot make a hub: ${cause}`);
  if (!POLICIES.includes(settings.policy)) {
    throw refuse(`policy is ${settings.policy}, but must be one of ${POLICIES.join(", ")}`);
  }
  if (settings.ratesBps.length === 0) throw refuse("ratesBps is empty");
  for (const [name, [least, most]] of Object.entries(SETTING_RANGES)) {
    const whole = !FRACTIONAL.includes(name);
    for (const value of [settings[name as keyof typeof SETTING_RANGES]].flat()) {
      if (value === null) continue;
      if (value >= least && value <= most && (!whole || Number.isInteger(value))) continue;
      const wanted = `${whole ? "a whole number " : ""}from ${least} to ${formatCount(most)}`;
      throw refuse(`${name} is ${value}, but must be ${wanted}`);
    }
  }
  return settings;
}

/** For a program's options, which may hold `others` besides the settings and the store's. */
export function refuseUnknownOptions(options: unknown, others: readonly string[]): void {
  const names = [...Object.keys(DEFAULT_SETTINGS), "profile", "cellBytes", ...others];
  const fault = optionsFault(options, names);
  if (fault !== null) throw new InputError(`Cannot make a hub: ${fault}`);
}

export function rateOf(settings: Pick<HubSettings, "ratesBps">, port: number): number {
  return settings.ratesBps[Math.min(port, settings.ratesBps.length - 1)];
}

/** Rounded up to a whole picosecond, which is exact at every Ethernet rate. */
export function byteTimePs(rateBps: number): number {
  return Math.ceil(8e12 / rateBps);
}

/** The limit that every queue starts with, or `Infinity`. */
export function queueLimitOf(settings: HubSettings): number {
  if (settings.queueLimitBytes !== null) return settings.queueLimitBytes;
  return settings.policy === "static" ? Math.floor(settings.poolBytes / settings.ports) : Infinity;
}
