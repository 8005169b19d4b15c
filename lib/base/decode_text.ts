// Bytes to text, however an editor or a shell saved them.

export type TextEncoding = "utf-8" | "utf-16le" | "utf-16be";

/** How much of a text's start `encodingOf` looks at. */
const ENCODING_SAMPLE_BYTES = 64;

/** By the byte-order mark, or else by the zero bytes that UTF-16 puts beside ASCII. */
export function encodingOf(start: Uint8Array): TextEncoding {
  if (start[0] === 0xef && start[1] === 0xbb && start[2] === 0xbf) return "utf-8";
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  const pairs = Math.min(start.length, ENCODING_SAMPLE_BYTES) >> 1;
  let lean = 0;
  for (let pair = 0; pair < pairs; pair++) {
    lean += Number(start[2 * pair + 1] === 0) - Number(start[2 * pair] === 0);
  }
  // One stray zero proves nothing, and text in another script has only a few.
  if (Math.abs(lean) * 8 <= pairs || (Math.abs(lean) === 1 && pairs > 2)) return "utf-8";
  return lean > 0 ? "utf-16le" : "utf-16be";
}

/**
 * Decodes UTF-8, or UTF-16 with or without a byte-order mark, and drops the mark. What is not
 * valid UTF-8 is read as Latin-1, so an accent in a comment does no harm. Line ends are kept.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding !== "utf-8") return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return decodeLatin1(bytes).replace(/^\xef\xbb\xbf/, "");
  }
}

/** A character for each byte. `TextDecoder`'s "latin1" is another encoding, Windows-1252. */
export function decodeLatin1(bytes: Uint8Array): string {
  return new TextDecoder("utf-16le").decode(new Uint16Array(bytes));
}
