import type { CommandUnknownOpts, Option } from "@commander-js/extra-typings";

/** Adds flags that the help lists under one heading. */
export function addGroup(
  command: CommandUnknownOpts,
  heading: string,
  options: readonly Option<string>[],
): void {
  for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
}
