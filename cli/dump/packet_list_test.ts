import assert from "node:assert/strict";
import { test } from "node:test";
import { firstMissing, isChosen, parsePacketList } from "./packet_list.ts";

test("a list holds numbers, ranges and open ranges, with or without spaces", () => {
  const ranges = parsePacketList("2, 4 - 5,8-");
  const chosen = [1, 2, 3, 4, 5, 6, 7, 8, 9].filter((packet) => isChosen(ranges, packet));
  assert.deepEqual(chosen, [2, 4, 5, 8, 9]);
  assert.deepEqual([3, 4, 7, 8].map((packets) => firstMissing(ranges, packets)), [
    4,
    5,
    8,
    undefined,
  ]);
});

test("packet 0, a backward range and other text are refused", () => {
  assert.throws(() => parsePacketList("0"), /numbered from 1/);
  assert.throws(() => parsePacketList("5-3"), /give 3-5/);
  for (const text of ["", "1,", "-3", "1.5", "x"]) {
    assert.throws(() => parsePacketList(text), /such as/);
  }
});
