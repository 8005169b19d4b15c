// A reader of DNS names that follows compression pointers round a loop.
function readName(message, at) {
  if (at >= message.length || message[at] === 0) return "";
  if (message[at] === 0xc0) return `${readName(message, message[at + 1] ?? Infinity)}`;
  const end = at + 1 + (message[at] & 0x3f);
  return `${message.toString("latin1", at + 1, end)}.${readName(message, end)}`;
}

exports.fuzz = function fuzz(data) {
  if (data.length > 12) readName(data, 12);
};
