// A parser of TCP options that trusts a timestamp option to have its ten bytes.
const OPTION = { end: 0, padding: 1, segmentSize: 2, timestamp: 8 };

exports.fuzz = function fuzz(data) {
  if (data.length < 20) return;
  const header = data.subarray(0, (data[12] >> 4) * 4);
  for (let at = 20; at + 1 < header.length && header[at] !== OPTION.end;) {
    const length = header[at] === OPTION.padding ? 1 : header[at + 1];
    if (length === 0 || at + length > header.length) return;
    if (header[at] === OPTION.segmentSize && length === 4) header.readUInt16BE(at + 2);
    if (header[at] === OPTION.timestamp) header.readUInt32BE(at + 6);
    at += length;
  }
};
