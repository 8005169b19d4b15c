// Packets as the hex text of each tool, saved as each editor would.
import { Buffer } from "node:buffer";
import type { Random } from "../../../lib/base/random.ts";

interface Row {
  offset: string;
  pairs: string;
  words: string;
  text: string;
}

function dump(frame: Uint8Array, line: (row: Row) => string): string {
  const lines: string[] = [];
  for (let at = 0; at < frame.length; at += 16) {
    const bytes = Buffer.from(frame.subarray(at, at + 16));
    const hex = bytes.toString("hex");
    lines.push(line({
      offset: at.toString(16).padStart(4, "0"),
      pairs: hex.replace(/..\B/g, "$& "),
      words: hex.replace(/....\B/g, "$& "),
      text: bytes.toString("latin1").replace(/[^ -~]/g, "."),
    }));
  }
  return `${lines.join("\n")}\n`;
}

function hexOf(frame: Uint8Array): string {
  return Buffer.from(frame).toString("hex");
}

const FORMS: readonly ((frame: Uint8Array) => string)[] = [
  (frame) =>
    `09:30:44.514026 IP a > b\n${dump(frame, (row) => `\t0x${row.offset}:  ${row.words}`)}`,
  (frame) => {
    const line = ({ offset, words, text }: Row): string =>
      `\t0x${offset}:  ${words.padEnd(39)}  ${text.replaceAll(" ", ".")}`;
    return `1553160644.514026 ARP\n${dump(frame, line)}`;
  },
  (frame) => `${dump(frame, (row) => `${row.offset}  ${row.pairs.padEnd(47)}   ${row.text}`)}\n`,
  (frame) => dump(frame, (row) => `${row.offset}   ${row.pairs}`),
  (frame) => dump(frame, (row) => `0000${row.offset}: ${row.words.padEnd(39)}  ${row.text}`),
  (frame) =>
    dump(
      frame,
      (row) => `0000${row.offset}  ${row.pairs.replace(/^.{24}/, "$& ").padEnd(48)}  |${row.text}|`,
    ),
  (frame) => `${hexOf(frame)}\n\n`,
  (frame) => `${hexOf(frame).replace(/.{60}\B/g, "$&\n")}\n\n`,
  (frame) => `char frame[] = {\n${hexOf(frame).replace(/../g, "0x$&, ")}\n};\n`,
];

/** No frame may be empty, as text has no way to show that. */
export function randomHexText(random: Random, frames: readonly Uint8Array[]): Uint8Array {
  const lines = frames.map(random.pick(FORMS)).join("");
  const text = (random.chance(0.2) ? "\ufeff" : "") +
    lines.replaceAll("\n", random.pick(["\n", "\n", "\r\n", "\r"]));
  if (random.chance(0.8)) return Buffer.from(text);
  const wide = Buffer.from(text, "utf16le");
  return random.chance(0.5) ? wide : wide.swap16();
}
