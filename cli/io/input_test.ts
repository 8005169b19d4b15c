import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inScratchFolder } from "../../testing/environment.ts";
import { captureFormatOf } from "./capture_file.ts";
import { readWholeInput } from "./input.ts";

test("a whole input may reach its limit but not pass it, even if it has no end", () =>
  inScratchFolder(async (folder) => {
    const path = join(folder, "in");
    writeFileSync(path, new Uint8Array(100_000));
    assert.equal((await readWholeInput(path, 100_000)).length, 100_000);
    await assert.rejects(readWholeInput(path, 99_999), /larger than the limit/);
    await assert.rejects(readWholeInput("/dev/zero", 99_999), /larger than the limit/);
  }));

test("the name picks the format to write, and may not promise compression", () => {
  assert.deepEqual(["a.PCAPNG", "a.pcap", "-"].map(captureFormatOf), ["pcapng", "pcap", "pcap"]);
  assert.throws(() => captureFormatOf("a.pcap.gz"), /does not compress/);
});
