// A fuzz(data) target for the npm package pcap-parser. It also runs under jsfuzz.
const assert = require("node:assert");
const { EventEmitter } = require("node:events");
const pcapParser = require("pcap-parser");

/** Parses `pieces` as one stream. The parser's own refusals are no faults, so they are dropped. */
function parse(pieces) {
  const stream = Object.assign(new EventEmitter(), { pause() {}, resume() {} });
  const file = { header: null, packets: [] };
  pcapParser.parse(stream)
    .on("globalHeader", (header) => file.header = header)
    .on("packet", (packet) => file.packets.push(packet))
    .on("error", () => {});
  for (const piece of pieces) stream.emit("data", piece);
  return file;
}

exports.fuzz = function fuzz(data) {
  const whole = parse([data]);
  if (!whole.header) return;

  const half = data.length >> 1;
  assert.deepStrictEqual(parse([data.subarray(0, half), data.subarray(half)]), whole);

  // The package's own error message says that it parses only version 2.4.
  const version = `${whole.header.majorVersion}.${whole.header.minorVersion}`;
  if (version !== "2.4") throw new Error(`A file of version ${version} was accepted`);
};
