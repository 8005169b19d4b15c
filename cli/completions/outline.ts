import type { CommandUnknownOpts } from "@commander-js/extra-typings";

export interface FlagOutline {
  long: string;
  short?: string;
  description: string;
  /** What follows the flag: nothing, one of some words, a path, or something to be typed. */
  value: null | readonly string[] | "path" | "other";
}

/** What a shell needs to know of a command. */
export interface CommandOutline {
  name: string;
  summary: string;
  /** The choices for its first operand. Any other operand is a path. */
  words: readonly string[];
  flags: FlagOutline[];
}

export function outlineOf(command: CommandUnknownOpts): CommandOutline {
  const flags = command.createHelp().visibleOptions(command).map((option): FlagOutline => {
    const takesPath = /[<[](file|dir|folder|path)/i.test(option.flags);
    const value = option.argChoices ?? (takesPath ? "path" : "other");
    return {
      long: option.long ?? option.short!,
      short: option.long && option.short,
      description: option.description.replace(/\s+/g, " "),
      value: option.required || option.optional ? value : null,
    };
  });
  const words = command.registeredArguments[0]?.argChoices ??
    command.commands.map((inner) => inner.name());
  const summary = command.summary() || command.description().split("\n")[0];
  return { name: command.name(), summary, words, flags };
}
