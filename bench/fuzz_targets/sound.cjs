// A parser of Ethernet, IPv4 and UDP without a fault, for counting runs.
function checksum(bytes) {
  let sum = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) sum += bytes.readUInt16BE(at);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum;
}

exports.fuzz = function fuzz(data) {
  let at = 12;
  while (at + 2 <= data.length && data.readUInt16BE(at) === 0x8100) at += 4;
  const ip = data.subarray(at + 2);
  if (ip.length < 20 || ip[0] >> 4 !== 4) return;
  const headerLength = (ip[0] & 15) * 4;
  if (headerLength < 20 || headerLength > ip.length) return;
  checksum(ip.subarray(0, headerLength));
  if (ip[9] === 17 && ip.length >= headerLength + 8) {
    checksum(ip.subarray(headerLength, headerLength + ip.readUInt16BE(headerLength + 4)));
  }
};
