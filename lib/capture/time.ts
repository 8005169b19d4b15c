import type { PacketRecord } from "./packet.ts";

export const SECOND_NS = 1_000_000_000;

export type Time = Pick<PacketRecord, "seconds" | "nanoseconds">;

/** Nanoseconds since 1970 as a decimal string, which JSON can carry exactly. */
export function timestampNs(seconds: number, nanoseconds: number): string {
  return String(joinTime(seconds, nanoseconds));
}

export function joinTime(seconds: number, nanoseconds: number): bigint {
  return BigInt(seconds) * BigInt(SECOND_NS) + BigInt(nanoseconds);
}

/** Sets a record's time from nanoseconds since 1970. */
export function setTime(record: PacketRecord, timeNs: bigint): void {
  const second = BigInt(SECOND_NS);
  const nanoseconds = (timeNs % second + second) % second;
  record.seconds = Number((timeNs - nanoseconds) / second);
  record.nanoseconds = Number(nanoseconds);
}
