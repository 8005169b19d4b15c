import type { Statement } from "../../../lib/script/statement.ts";
import type { Gate } from "../chain/draw/style.ts";
import type { Model } from "../chain/model/model.ts";
import { Portable } from "./portable.ts";

/** The longest IP packet, and all that a length of 16 bits can hold. */
export const CHAIN_BYTES_DEFAULT = 65_535;

export interface Terms {
  calls: ReadonlySet<string>;
  compare: "data" | "layout";
  chainBytesMax: number;
}

/** Which of the legal statements an adapter is sent. */
export function gateFor(model: Model, { calls, compare, chainBytesMax }: Terms): Gate {
  const portable = compare === "data" ? new Portable(model) : undefined;
  return {
    admits: (statement) =>
      calls.has(statement.call) && !isRandom(statement) &&
      longestAfter(statement, model) <= chainBytesMax && (portable?.admits(statement) ?? true),
    passed: (statement) => portable?.passed(statement),
  };
}

function isRandom({ call, args: [, size] }: Statement): boolean {
  return call === "m_fragment" && (size === -1 || size === -2);
}

/** At least as much as any chain or storage has after the statement, if none had more before. */
function longestAfter({ call, args }: Statement, model: Model): number {
  const overwrites = call.startsWith("m_copyback");
  let bytes = overwrites ? args[1] as number : 0;
  for (const [at, { kind, name }] of model.calls.get(call)!.parameters.entries()) {
    const argument = args[at];
    if (typeof argument === "object") bytes += argument.length;
    else if (kind === "chain" && !overwrites) bytes += model.chains.get(argument as string)!.total;
    else if (call === "m_getm" && name === "LEN" || call === "MEXTMALLOC") {
      bytes += argument as number;
    }
  }
  return bytes;
}
