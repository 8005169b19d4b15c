// Completion scripts that hold every word themselves, so that a Tab starts no process.
import type { CommandOutline, FlagOutline } from "./outline.ts";

export const SCRIPTS = { bash, zsh, fish };

function spellings({ long, short }: FlagOutline): string[] {
  return short ? [short, long] : [long];
}

function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function bash(commands: readonly CommandOutline[]): string {
  const cases = commands.flatMap(({ name, words, flags }) => [
    ...flags.flatMap((flag) => {
      if (flag.value === null) return [];
      const patterns = spellings(flag).map((word) => `${name}:${word}:*`).join("|");
      if (flag.value === "path") return [`${patterns}) ;;`];
      const choices = flag.value === "other" ? "" : flag.value.join(" ");
      return [`${patterns}) words=${quote(choices)}; compopt +o default 2>/dev/null ;;`];
    }),
    `${name}:*:-*) words=${quote(flags.map((flag) => flag.long).join(" "))} ;;`,
    ...(words.length > 0 ? [`${name}:${name}:*) words=${quote(words.join(" "))} ;;`] : []),
  ]);
  return `_pktbuf() {
  local current=\${COMP_WORDS[COMP_CWORD]} words=
  case "\${COMP_WORDS[1]}:\${COMP_WORDS[COMP_CWORD - 1]}:$current" in
    ${cases.join("\n    ")}
  esac
  ((COMP_CWORD > 1)) || words='${commands.map(({ name }) => name).join(" ")} --help --version'
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _pktbuf pktbuf`;
}

function zshAction(value: FlagOutline["value"]): string {
  if (value === "path") return "_files";
  return value === "other" ? " " : `(${value?.join(" ")})`;
}

function zsh(commands: readonly CommandOutline[]): string {
  const specsOf = (flag: FlagOutline): string[] => {
    const { value } = flag;
    const action = zshAction(value);
    const help = `[${flag.description.replace(/[\\[\]]/g, "\\$&")}]`;
    return spellings(flag).map((word) => word + help + (value === null ? "" : `:value:${action}`));
  };
  const cases = commands.map(({ name, words, flags }) => {
    const operands = [
      ...(words.length > 0 ? [`1:word:(${words.join(" ")})`] : []),
      "*:file:_files",
    ];
    const specs = [...flags.flatMap(specsOf), ...operands].map(quote);
    return `${name}) _arguments \\\n      ${specs.join(" \\\n      ")} ;;`;
  });
  return `#compdef pktbuf
_pktbuf() {
  if ((CURRENT == 2)); then
    local -a names=(${commands.map(({ name, summary }) => quote(`${name}:${summary}`)).join(" ")})
    _describe command names
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    ${cases.join("\n    ")}
  esac
}
if [[ $funcstack[1] == _pktbuf ]]; then _pktbuf "$@"; else compdef _pktbuf pktbuf; fi`;
}

function fish(commands: readonly CommandOutline[]): string {
  return commands.flatMap(({ name, summary, words, flags }) => {
    const inCommand = `complete -c pktbuf -n '__fish_seen_subcommand_from ${name}'`;
    const flagLine = ({ long, short, description, value }: FlagOutline): string =>
      [
        inCommand,
        long.startsWith("--") ? `-l ${long.slice(2)}` : `-s ${long.slice(1)}`,
        short && `-s ${short.slice(1)}`,
        value === "path" ? "-r" : value !== null && "-x",
        Array.isArray(value) && `-a ${quote(value.join(" "))}`,
        `-d ${quote(description)}`,
      ].filter(Boolean).join(" ");
    return [
      `complete -c pktbuf -n __fish_use_subcommand -f -a ${name} -d ${quote(summary)}`,
      ...(words.length > 0 ? [`${inCommand} -a ${quote(words.join(" "))}`] : []),
      ...flags.map(flagLine),
    ];
  }).join("\n");
}
