// The frame format, stated a second time so that a mistake in the hub's own cannot hide.

export const KIND = { command: 0, data: 1, reply: 2, congestion: 3 } as const;
export const OPCODES = ["ping", "stats", "route", "limit", "policy", "link", "flush"] as const;
export const STATUS = { done: 0, unknownOpcode: 1, badArgument: 2, listTooLong: 3 } as const;
/** As a destination it floods, and as a route's port it means none. */
export const NO_ONE_PORT = 255;

export function kindOf(firstByte: number): number {
  return firstByte >> 2;
}

export function lengthOf(firstByte: number): number {
  return 64 << (firstByte & 3);
}

const REMAINDERS = Uint8Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 0x80 ? (byte << 1) ^ 0x107 : byte << 1;
  return byte;
});

/** The CRC-8 of all but the frame's last byte. */
export function crcOf(frame: Uint8Array): number {
  let crc = 0;
  for (let index = 0; index < frame.length - 1; index++) crc = REMAINDERS[crc ^ frame[index]];
  return crc;
}

/** A 64-byte frame from the hub: its kind, `fields`, zeros and the CRC. */
export function hubFrame(kind: number, fields: readonly number[]): Uint8Array {
  const frame = new Uint8Array(64);
  frame[0] = kind * 4;
  frame.set(fields, 1);
  frame[63] = crcOf(frame);
  return frame;
}

export function bigEndian(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 255, (value >>> 8) & 255, value & 255];
}
