// An adapter for the tests, whose chains are flat arrays. Its argument names the bug to plant.
import { Buffer } from "node:buffer";
import { writeSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";
import { crc32 } from "node:zlib";

const bug = process.argv[2];
const chains = new Map();
let [leaked, failsNow, failsNext] = [0, false, false];

const print = (line) => writeSync(1, `${typeof line === "string" ? line : JSON.stringify(line)}\n`);

function dataOf(word) {
  const [length, seed] = word.split("@").map(Number);
  const period = Buffer.from(Array.from({ length: 251 }, (_, at) => (seed + at) % 251));
  return Buffer.alloc(length, period);
}

function trim(bytes, length) {
  if (length >= 0) return bytes.subarray(length);
  return bytes.subarray(0, bug === "trim" && length < -100 ? length + 1 : length);
}

function pullUp(name, length) {
  if (bug === "crash" && length > 40) {
    writeSync(2, "pullup.c:7: the head is too small\n");
    process.kill(process.pid, "SIGKILL");
  }
  while (bug === "silence" && length > 40);
  if (!failsNow && length <= chains.get(name).length) return "ok";
  if (bug === "leak" && failsNow) leaked++;
  chains.delete(name);
  return "null";
}

/** Each takes the name that it binds, if any, and its words. */
const CALLS = {
  m_devget: (target, data) => failsNow ? "null" : void chains.set(target, dataOf(data)),
  m_adj: (_, a, length) => void chains.set(a, trim(chains.get(a), +length)),
  m_append(_, a, word) {
    const data = dataOf(word);
    const stored = failsNow ? data.subarray(0, data.length >> 1) : data;
    chains.set(a, Buffer.concat([chains.get(a), stored]));
    return stored.length < data.length ? "null" : "ok";
  },
  m_copydata: (_, a, off, length) => crc32(chains.get(a).subarray(+off, +off + +length)),
  m_pullup: (_, a, length) => pullUp(a, +length),
  m_freem: (_, a) => void (bug === "chatter" ? print("freeing a chain") : chains.delete(a)),
  fail: () => void (failsNext = true),
};

if (bug === "slow") await new Promise((resolve) => setTimeout(resolve, 700));
print({ calls: Object.keys(CALLS) });
for await (const line of createInterface({ input: process.stdin })) {
  const words = line.split(" ");
  const target = words[1] === "=" ? words.splice(0, 2)[0] : null;
  [failsNow, failsNext] = [failsNext, false];
  if (line === "reset") {
    chains.clear();
    print({ result: "ok", chains: {}, leaked });
    continue;
  }
  const result = CALLS[words[0]](target, ...words.slice(1)) ?? "ok";
  const states = [...chains].map((
    [name, bytes],
  ) => [name, { pktlen: bytes.length, crc32: crc32(bytes) }]);
  print({ result, chains: Object.fromEntries(states) });
}
