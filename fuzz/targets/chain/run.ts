// Runs a script on pktbuf and on the model, and compares all of both after every statement.
import type { Cursor } from "../../../lib/chain/cursor.ts";
import { HazardError } from "../../../lib/chain/hazards.ts";
import { Pool } from "../../../lib/pool/pool.ts";
import type { Result } from "../../../lib/script/calls.ts";
import { Interpreter } from "../../../lib/script/interpreter.ts";
import type { Statement } from "../../../lib/script/statement.ts";
import { faultOf } from "../../engine/fault.ts";
import type { Feedback, Verdict } from "../../engine/target.ts";
import {
  buffersDifference,
  contentDifference,
  totalsDifference,
  zonesDifference,
} from "./compare.ts";
import { type Difference, differs, faultAt, namesDifference, sameResult } from "./differences.ts";
import { type Model, Refusal } from "./model/model.ts";
import { probeChain, probeStaleHandle, stampHeader } from "./probes.ts";
import type { Reporter } from "./reporter.ts";
import { modelOf, type Script } from "./script.ts";

/** Enough for the probes' cuts of the longest chain. */
const PIECES_MAX = 2 ** 16;

interface Subject {
  interpreter: Interpreter;
  cursor: Cursor;
}

/** A reset costs far less than a new pool. */
const subjects = new Map<string, Subject>();

export function runScript(script: Script, reporter: Reporter, feedback: Feedback): Verdict {
  const { profile, budgetBytes } = script;
  const key = profile + budgetBytes;
  let subject = subjects.get(key);
  if (subject === undefined) {
    const interpreter = new Interpreter(profile, new Pool({ budgetBytes, piecesMax: PIECES_MAX }));
    subject = { interpreter, cursor: interpreter.bsd.cursor() };
  }
  // A pool that has shown a fault may be beyond what a reset can mend.
  subjects.delete(key);
  subject.interpreter.reset();
  const fault = new Trial(script, subject).run(reporter, feedback);
  if (fault === undefined) subjects.set(key, subject);
  return fault;
}

class Trial {
  readonly #script: Script;
  readonly #interpreter: Interpreter;
  readonly #cursor: Cursor;
  readonly #model: Model;

  constructor(script: Script, { interpreter, cursor }: Subject) {
    this.#script = script;
    this.#interpreter = interpreter;
    this.#cursor = cursor;
    this.#model = modelOf(script, true);
  }

  run(reporter: Reporter, feedback: Feedback): Verdict {
    const { statements } = this.#script;
    for (let index = 0; index < statements.length; index++) {
      const statement = statements[index];
      const wanted = reporter.step(this.#model, statement, feedback);
      let difference: Difference | undefined;
      try {
        difference = this.#execute(statement, wanted) ?? this.#compare(statement);
      } catch (error) {
        difference = faultOf(error);
      }
      if (difference) return faultAt(difference, statement, index);
    }
    feedback.countSteps(statements.length);
    return this.#audit();
  }

  #execute(statement: Statement, wanted: Result | Refusal): Difference | undefined {
    let found: Result;
    try {
      found = this.#interpreter.execute(statement);
    } catch (error) {
      if (!(error instanceof HazardError)) throw error;
      if (wanted instanceof Refusal) return undefined;
      return { kind: "refused", message: `The statement is legal, but was refused: ${error.rule}` };
    }
    if (wanted instanceof Refusal) {
      const message = `The statement ran, but must be refused because ${wanted.because}`;
      return { kind: "accepted", message };
    }
    if (!sameResult(found, wanted)) return differs("mismatch", "The result", found, wanted);
    if (this.#script.isProbed && this.#model.stamped !== null) {
      const { bsd, chains } = this.#interpreter;
      stampHeader(bsd, chains.get(statement.target!)!, this.#model.stamped);
    }
    return undefined;
  }

  /** The flat model speaks first, since wrong data says more than the wrong layout behind it. */
  #compare({ target, args }: Statement): Difference | undefined {
    const { bsd, chains } = this.#interpreter;
    const model = this.#model;
    let layout: Difference | undefined;
    if (chains.size !== model.chains.size) return this.#namesDifference();
    for (const name of model.chains.keys()) {
      const m = chains.get(name);
      if (m === undefined) return this.#namesDifference();
      const chain = model.chains.get(name)!;
      const content = contentDifference(bsd, this.#cursor, name, m, chain);
      if (content === undefined) layout ??= buffersDifference(bsd, name, m, chain);
      else if (name === target || args.includes(name)) return content;
      else {return {
          ...content,
          message: `${content.message}: the statement does not name ${name}`,
        };}
    }
    return layout ?? totalsDifference(bsd.pool, model.kernel.books);
  }

  #namesDifference(): Difference {
    return namesDifference([...this.#interpreter.chains.keys()], [...this.#model.chains.keys()]);
  }

  /** At the end: the zones' figures, the library's own checker, and that all memory comes back. */
  #audit(): Verdict {
    const interpreter = this.#interpreter;
    const { pool } = interpreter.bsd;
    const difference = zonesDifference(pool, this.#model.kernel.books) ??
      (this.#script.isProbed ? this.#probe() : undefined);
    if (difference) return difference;
    const [leak] = interpreter.freeAll();
    if (leak !== undefined) return { kind: "leak", message: leak, identity: "" };
    if (pool.usedBytes === 0) return undefined;
    return differs("leak", "With every chain freed, the pool's usedBytes", pool.usedBytes, 0);
  }

  #probe(): Difference | undefined {
    const { bsd, chains } = this.#interpreter;
    const [complaint] = this.#interpreter.check();
    if (complaint !== undefined) return { kind: "invariant", message: complaint };
    for (const [name, chain] of this.#model.chains) {
      const difference = probeChain(bsd, name, chains.get(name)!, chain);
      if (difference) return difference;
    }
    return probeStaleHandle(bsd);
  }
}
