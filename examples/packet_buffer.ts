// Sends a payload down UDP, IP and Ethernet without moving it. Each layer's type says what room it
// needs: reserve 41 bytes instead of 42 below, and `deno check` points at the call that lacks one.
import { PacketBuffer } from "pktbuf";

const SOURCE = { mac: [2, 0, 0, 0, 0, 1], ip: [192, 0, 2, 1], port: 50_000 };
const TARGET = { mac: [2, 0, 0, 0, 0, 2], ip: [192, 0, 2, 2], port: 9 };
const UDP = 17;

function addUdp(packet: PacketBuffer<42, 0>): PacketBuffer<34, 0> {
  const length = word(8 + packet.length);
  const fields = [...word(SOURCE.port), ...word(TARGET.port), ...length];
  const pseudoHeader = [...SOURCE.ip, ...TARGET.ip, 0, UDP, ...length];
  const sum = checksum(pseudoHeader, fields, packet.payload()) || 0xffff;
  return packet.prepend(8, Uint8Array.of(...fields, ...word(sum)));
}

function addIp(packet: PacketBuffer<34, 0>): PacketBuffer<14, 0> {
  const fields = [0x45, 0, ...word(20 + packet.length), 0, 0, 0x40, 0, 64, UDP];
  const addresses = [...SOURCE.ip, ...TARGET.ip];
  const sum = checksum(fields, addresses);
  return packet.prepend(20, Uint8Array.of(...fields, ...word(sum), ...addresses));
}

function addEthernet(packet: PacketBuffer<14, 0>): PacketBuffer<0, 0> {
  return packet.prepend(14, Uint8Array.of(...TARGET.mac, ...SOURCE.mac, ...word(0x0800)));
}

function word(value: number): number[] {
  return [value >> 8, value & 0xff];
}

/** The Internet checksum. Only the last part may have an odd length. */
function checksum(...parts: ArrayLike<number>[]): number {
  let sum = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at++) sum += at % 2 ? part[at] : part[at] << 8;
  }
  return 0xffff - (sum % 0xffff || 0xffff);
}

function show<Packet>(layer: string, packet: Packet): Packet {
  console.log(layer.padEnd(8), packet);
  return packet;
}

const message = PacketBuffer.wrap(new Uint8Array(128), 42, 0)!;
message.setPayload(new TextEncoder().encode("never moved, only wrapped"));
const payload = show("payload", message).payload();

const datagram = show("UDP", addUdp(message));
const packet = show("IP", addIp(datagram));
const frame = show("Ethernet", addEthernet(packet));

// The view that was taken before any header still shows the payload, now inside the frame.
console.log(`At byte ${payload.byteOffset}: ${new TextDecoder().decode(payload)}`);
console.log(Array.from(frame.payload(), (byte) => byte.toString(16).padStart(2, "0")).join(""));
