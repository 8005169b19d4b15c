import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { decodeText } from "./decode_text.ts";

test("text is the same in UTF-8 and UTF-16, with or without a mark", () => {
  for (const text of ["m", "m = m_get  # 20 µs\r\n", "# 日本語のコメントです\nm = m_get\n"]) {
    for (const marked of [text, `\ufeff${text}`]) {
      assert.equal(decodeText(Buffer.from(marked)), text);
      assert.equal(decodeText(Buffer.from(marked, "utf16le")), text);
      assert.equal(decodeText(Buffer.from(marked, "utf16le").swap16()), text);
    }
  }
});

test("what is not UTF-8 is read as Latin-1", () => {
  assert.equal(decodeText(Buffer.from("# café, 20 µs", "latin1")), "# café, 20 µs");
});

test("a stray zero byte does not make text UTF-16", () => {
  assert.equal(decodeText(Buffer.from("m\0 = m_get")), "m\0 = m_get");
  assert.equal(decodeText(new Uint8Array()), "");
});

test("a UTF-8 mark counts for more than any zero bytes", () => {
  assert.equal(decodeText(Buffer.from("\ufeffa\0b\0c\0d\0")), "a\0b\0c\0d\0");
});
