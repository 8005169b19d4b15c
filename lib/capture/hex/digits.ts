// The hex digits on one line of a dump, or of bare hex.
import { Buffer } from "node:buffer";

/** A fault at `column` of the present line, from 0. Each line of words makes one, so it has no stack. */
export class BadHex {
  readonly message: string;
  readonly column: number;

  constructor(message: string, column: number = 0) {
    this.message = message;
    this.column = column;
  }
}

const HEX = /^[0-9a-f]+$/i;
/** The marks that `hexdump -C` and `od` put round the text column, and Wireshark's middle gap. */
const COLUMN_EXTRA = 3;
/** No tool puts a text column after more bytes than this. */
const COLUMN_MAX = 256;
const GROUPS_JOINED = 1024;

/** A line's digits so far. Adding to a string would keep an object alive for each of its groups. */
class Digits {
  length = 0;
  #joined = "";
  readonly #groups: string[] = [];

  add(group: string): void {
    this.length += group.length;
    if (this.#groups.push(group) === GROUPS_JOINED) this.#joined += this.#groups.splice(0).join("");
  }

  get text(): string {
    return this.#joined + this.#groups.join("");
  }
}

/** The digits of a dump's row from `start` on, without the text column that may follow them. */
export function rowDigits(line: string, start: number): string {
  const groups = /(\s*)(\S+)/y;
  groups.lastIndex = start;
  const digits = new Digits();
  let groupWidth = Infinity;
  for (let match = groups.exec(line); match !== null; match = groups.exec(line)) {
    const [, gap, group] = match;
    const column = match.index + gap.length;
    const isGroup = HEX.test(group) && group.length % 2 === 0 && group.length <= groupWidth;
    const isApart = digits.length > 0 && gap !== " ";
    if (
      line.length - column <= digits.length / 2 + COLUMN_EXTRA && digits.length <= 2 * COLUMN_MAX
    ) {
      const rest = line.slice(column);
      // Pasting may shrink the gap before the column to one space.
      if (isTextOf(rest, digits.text) && (isApart || !isGroup || /[^0-9a-f\s]/i.test(rest))) break;
      // Some tools show other characters than ASCII there.
      if (isApart && !isGroup && rest.replace(/\s/g, "").length >= digits.length / 2) break;
    }
    if (digits.length > 0 && /^(#|\/\/)/.test(group) && isApart) break;
    if (!isGroup) throw notHex(group, column);
    if (digits.length === 0) groupWidth = group.length;
    digits.add(group);
  }
  return digits.text;
}

/** Whether `text` is how a dump would show these bytes. Tools differ in all but letters and digits. */
function isTextOf(text: string, digits: string): boolean {
  const bytes = Buffer.from(digits, "hex").toString("latin1");
  const plain = (characters: string): string => characters.replace(/[^0-9a-z]/gi, "");
  return plain(text) === plain(bytes) &&
    text.replace(/\s/g, "").length >= bytes.replaceAll(" ", "").length;
}

/** What may stand between the bytes of bare hex, as in `aa:bb`, `0xaa, 0xbb` and `"\xaa\xbb"`. */
const BARE_PART =
  /\/\*.*?(?:\*\/|$)|(?:#|\/\/).*|(0x|\\x)?([0-9a-f]+)|(?<=[0-9a-f]{4})\.(?=[0-9a-f]{4}\b)|["'\s,:;[\]{}-]+|\\$/iy;

/** The digits of a line of bare hex, or what keeps it from being one. */
export function bareDigits(line: string): string | BadHex {
  const digits = new Digits();
  for (let column = 0; column < line.length; column = BARE_PART.lastIndex) {
    BARE_PART.lastIndex = column;
    // Python prints bytes as b'…', and b is a digit.
    if (column === 0 && /^b["']/.test(line)) BARE_PART.lastIndex++;
    const match = BARE_PART.exec(line);
    if (match === null) return notHexAt(line, column);
    const [, prefix, group = ""] = match;
    if (prefix && group.length === 1) digits.add("0");
    else if (group.length % 2 === 1) return notHexAt(line, column);
    digits.add(group);
  }
  return digits.text;
}

/** Blames the whole word round `column`. */
function notHexAt(line: string, column: number): BadHex {
  let start = column;
  while (start > 0 && /\w/.test(line[start - 1])) start--;
  return notHex(/\w+|\S/u.exec(line.slice(start))![0], start);
}

function notHex(word: string, column: number): BadHex {
  const shown = JSON.stringify(word.length > 20 ? `${word.slice(0, 20)}…` : word);
  if (!HEX.test(word)) return new BadHex(`${shown} is not hex`, column);
  const fault = word.length % 2 === 1
    ? "an odd number of digits"
    : "more digits than the row's first group";
  return new BadHex(`${shown} has ${fault}`, column);
}
