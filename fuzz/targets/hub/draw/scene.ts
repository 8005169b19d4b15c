// The leanings of one input. Each switches much off, so that what is left happens often.
import type { Random } from "../../../../lib/base/random.ts";
import { OPCODES } from "../reference/frames.ts";
import type { Settings } from "../reference/model.ts";

export interface Scene {
  readonly random: Random;
  readonly settings: Settings;
  /** Where most data goes, and what most commands name. */
  readonly busyPort: number;
  readonly opcodes: readonly number[];
  /** Those that `route` commands have named so far, refused ones too. */
  readonly namedAddresses: number[];
  readonly commandShare: number;
  /** Of the commands. */
  readonly malformedShare: number;
  /** Bad CRCs, forged kinds, noise and half frames. */
  readonly damageShare: number;
  readonly floodShare: number;
  /** Frames above 64 bytes. */
  readonly largeShare: number;
  /** Steps that are due later than the one before. */
  readonly pauseShare: number;
}

export function drawScene(random: Random, settings: Settings): Scene {
  const opcodes = OPCODES.map((_, opcode) => opcode).filter(() => random.chance(0.4));
  return {
    random,
    settings,
    busyPort: random.pick([0, settings.ports - 1, random.below(settings.ports)]),
    opcodes: opcodes.length > 0 ? opcodes : [random.below(OPCODES.length)],
    namedAddresses: [],
    commandShare: random.pick([0, 0.15, 0.3, 0.3, 0.5, 0.8]),
    malformedShare: random.pick([0, 0.2, 0.5]),
    damageShare: random.pick([0, 0, 0.05, 0.15, 0.4]),
    floodShare: random.pick([0, 0.1, 0.4]),
    largeShare: random.pick([0, 0.1, 0.1, 0.5]),
    pauseShare: random.pick([0, 0.2, 0.5, 0.9]),
  };
}
