// A fault behind one 32-bit comparison.
exports.fuzz = function fuzz(data) {
  if (data.length >= 8 && data.readUInt32BE(4) === 0x63825363) {
    throw new Error("the magic was matched");
  }
};
