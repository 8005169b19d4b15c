import { isatty } from "node:tty";
import { InputError } from "../../lib/base/errors.ts";
import type { Interpreter } from "../../lib/script/interpreter.ts";
import { SCRIPT_BYTES_MAX } from "../../lib/script/limits.ts";
import { parseScript } from "../../lib/script/parser.ts";
import type { PictureFlags } from "../dump/picture_flags.ts";
import { Sheet } from "../dump/sheet.ts";
import { EXIT, raiseExitCode } from "../exit.ts";
import { print, printError, printJson, STDERR } from "../io/terminal.ts";
import { mentionSeed, newInterpreter } from "./interpreter.ts";
import { leakFields, leakReport } from "./leaks.ts";
import { refusalFields, refusalText } from "./refusal.ts";
import { showOutcome, showTrace } from "./show.ts";
import { stepsJson, withSteps } from "./states.ts";

export interface RunFlags extends PictureFlags {
  leaks?: boolean;
  calls?: string | true;
  serve?: boolean;
}

interface Source {
  /** As the user gave it. */
  file: string;
  /** What messages call it. */
  name: string;
  read(): string | Promise<Uint8Array>;
}

export async function runCommand(paths: string[], flags: RunFlags): Promise<void> {
  if (flags.serve) {
    if (paths.length > 0) throw new InputError("Cannot serve a file: --serve reads standard input");
    return (await import("./serve.ts")).serve(newInterpreter(flags));
  }
  const sheet = new Sheet(flags);
  if (flags.calls !== undefined) {
    return (await import("./help.ts")).printCalls(
      flags.calls,
      flags.profile,
      sheet.format === "json",
    );
  }
  if (paths.length === 0 && flags.eval === undefined && isatty(0) && sheet.format === "text") {
    return (await import("./prompt.ts")).prompt(newInterpreter(flags), sheet.options);
  }
  const sources = sourcesOf(paths, flags.eval);
  const interpreter = newInterpreter(flags);
  for (const source of sources) {
    try {
      interpreter.reset();
      await runSource(source, sources.length > 1, interpreter, sheet, flags);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (sheet.format === "json") printJson({ file: source.file, ...refusalFields(error) });
      printError(refusalText(error, source.name));
      raiseExitCode(EXIT.badInput);
    }
  }
  await sheet.finish();
}

function sourcesOf(paths: readonly string[], inline?: string): Source[] {
  const files = (paths.length === 0 && inline === undefined ? ["-"] : paths).map((file) => ({
    file,
    name: file === "-" ? "standard input" : file,
    read: async () => (await import("../io/input.ts")).readWholeInput(file, SCRIPT_BYTES_MAX),
  }));
  return inline === undefined ? files : [...files, { file: "-e", name: "-e", read: () => inline }];
}

async function runSource(
  source: Source,
  isTitled: boolean,
  interpreter: Interpreter,
  sheet: Sheet,
  flags: RunFlags,
): Promise<void> {
  const statements = parseScript(await source.read(), flags.profile);
  mentionSeed(statements, flags.seed);
  if (sheet.format === "json") {
    const steps = stepsJson(statements, interpreter, flags);
    print(
      withSteps({ file: source.file, ...flags.leaks && { leaks: leakFields(interpreter) } }, steps),
    );
  } else {
    const scene = { interpreter, title: isTitled ? source.name : undefined };
    (flags.trace ? showTrace : showOutcome)(statements, scene, sheet);
    if (flags.leaks && sheet.format === "text") sheet.say(leakReport(interpreter));
    else if (flags.leaks) print(leakReport(interpreter), STDERR);
  }
  if (flags.leaks && interpreter.bsd.pool.usedBytes > 0) raiseExitCode(EXIT.finding);
}
