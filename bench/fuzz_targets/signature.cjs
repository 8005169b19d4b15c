// A fault behind four bytes that are tested one at a time, which edge coverage alone can reach.
exports.fuzz = function fuzz(data) {
  if (data.length < 4 || data[0] !== 0x50) return;
  if (data[1] !== 0x4b) return;
  if (data[2] !== 0x03) return;
  if (data[3] === 0x04) throw new Error("the signature was matched");
};
