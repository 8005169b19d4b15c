// Says of each statement whether it is legal, what it gives, and what every chain is after it.
import { crc32 } from "node:zlib";
import type { ProfileName } from "../../../../lib/chain/profile.ts";
import type { Result } from "../../../../lib/script/calls.ts";
import type { Data, Statement } from "../../../../lib/script/statement.ts";
import { MODELLED, type ModelledCall } from "./calls.ts";
import { Buffer, Chain, type Header } from "./chain.ts";
import { bytesOf } from "./flat.ts";
import { Kernel } from "./kernel.ts";
import { ALL, type Objection, type Outcome } from "./rule.ts";

export interface ModelOptions {
  profile: ProfileName;
  budgetBytes: number;
  /** Without bytes the model is quicker, and good enough to choose statements by. */
  tracksBytes: boolean;
}

/** The answer to an illegal statement, which changes nothing. */
export class Refusal {
  readonly because: string;

  constructor(because: string) {
    this.because = because;
  }
}

export class Model {
  readonly options: ModelOptions;
  readonly calls: ReadonlyMap<string, ModelledCall>;
  readonly chains: Map<string, Chain> = new Map();
  kernel: Kernel;
  /** The header of the chain that the last legal statement allocated, if it did. */
  stamped: Header | null = null;
  /** The legal statements so far. */
  #history: Statement[] = [];

  constructor(options: ModelOptions) {
    this.options = options;
    this.calls = MODELLED[options.profile];
    this.kernel = new Kernel(options.profile, options.budgetBytes);
  }

  /** Why a statement is illegal, as far as that shows without running it. */
  objection(statement: Statement): Objection {
    const call = this.calls.get(statement.call)!;
    return this.#object(call, statement, this.#valuesOf(call, statement));
  }

  step(statement: Statement): Result | Refusal {
    const call = this.calls.get(statement.call)!;
    const values = this.#valuesOf(call, statement);
    const objection = this.#object(call, statement, values);
    if (objection) return new Refusal(objection);

    const k = this.kernel;
    k.books.begin(k.nextFailsFrom);
    k.nextFailsFrom = Infinity;
    const outcome = call.run(k, ...values as never[]);
    if (k.hazard !== null) return this.#undo(k.hazard);
    const result = this.#bind(call, statement, outcome);
    // Each new header gets fields of its own, to be followed wherever it goes.
    const isFromNothing = statement.target !== null && !(values[0] instanceof Chain);
    this.stamped = isFromNothing ? this.chains.get(statement.target!)?.header ?? null : null;
    if (this.stamped !== null) this.stamped.stamp = this.stamped.rcvif = this.#history.length + 1;
    this.#history.push(statement);
    return this.options.tracksBytes ? this.#moveBytes(call, statement, values, result) : result;
  }

  #valuesOf({ parameters }: ModelledCall, { args }: Statement): unknown[] {
    const values: unknown[] = args.slice();
    for (let at = 0; at < args.length; at++) {
      const { kind } = parameters[at];
      if (kind === "chain") values[at] = this.chains.get(args[at] as string);
      else if (kind !== "sizeOrAll") continue;
      else if (args[at] === "all" || args[at] === this.kernel.sizes.M_COPYALL) values[at] = ALL;
    }
    return values;
  }

  #object(call: ModelledCall, { target, args }: Statement, values: unknown[]): Objection {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (value === undefined) return "a name is unbound";
      if (typeof value === "number" && value < 0 && call.parameters[at].kind !== "integer") {
        return "a size is negative";
      }
    }
    if (values[1] instanceof Chain && values[1] === values[0]) return "one chain is given twice";
    if (
      target !== null && this.chains.has(target) && (call.binds === "new" || target !== args[0])
    ) {
      return "the result's name holds another chain";
    }
    return call.objection !== undefined && call.objection(this.kernel, ...values as never[]);
  }

  /** Few statements meet a hazard half-way, so the state before them is simply made again. */
  #undo(because: string): Refusal {
    const history = this.#history;
    this.#history = [];
    this.chains.clear();
    this.kernel = new Kernel(this.options.profile, this.options.budgetBytes);
    for (const statement of history) this.step(statement);
    return new Refusal(because);
  }

  #bind(
    { binds, parameters }: ModelledCall,
    { target, args }: Statement,
    outcome: Outcome,
  ): Result {
    const { chains } = this;
    for (let at = 0; at < args.length && parameters[at].kind === "chain"; at++) {
      if (chains.get(args[at] as string)!.buffers.length === 0) chains.delete(args[at] as string);
    }
    if (outcome === null || outcome === false) return "null";
    if (target === null) return outcome === true ? "ok" : outcome as Result ?? "ok";
    if (binds === "new") {
      chains.set(target, new Chain(outcome instanceof Buffer ? [outcome] : outcome as Buffer[]));
    } else if (target !== args[0] && chains.has(args[0] as string)) {
      chains.set(target, chains.get(args[0] as string)!);
      chains.delete(args[0] as string);
    }
    return "ok";
  }

  #moveBytes(call: ModelledCall, { target }: Statement, values: unknown[], result: Result): Result {
    const first = values[0] as Chain;
    if (call.name === "m_copydata") {
      const [, off, length] = values as number[];
      return crc32(first.bytes.subarray(off, off + length));
    }
    // Only here, and where memory runs out, do the flat bytes depend on the layout.
    if (call.name === "m_free") {
      first.bytes = first.bytes.subarray(first.bytes.length - first.total);
    }
    if (!(call.made ?? call.changed) || (result === "null" && !call.stopsShort)) return result;
    const flat = values.map((value) =>
      value instanceof Chain
        ? value.bytes
        : typeof value === "object"
        ? bytesOf(value as Data)
        : value
    ) as never[];
    if (call.made) this.chains.get(target!)!.bytes = call.made(...flat);
    if (call.changed) first.bytes = call.changed(...flat);
    if (call.stopsShort && this.kernel.books.wasDenied) {
      first.bytes = first.bytes.subarray(0, first.total);
    }
    return result;
  }
}
