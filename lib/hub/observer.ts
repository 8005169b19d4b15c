import type { Packet } from "./packet.ts";
import type { Port } from "./port.ts";

export const DROP_CAUSES = [
  "tooBig",
  "noBuffer",
  "queueFull",
  "pushedOut",
  "badCrc",
  "forged",
  "noRoute",
  "incomplete",
  "flushed",
] as const;
/** Why a hub lost a packet. */
export type DropCause = typeof DROP_CAUSES[number];

/** Watches a hub without changing it. Each call comes at the hub's present time. */
export interface HubObserver {
  /** A hub frame's first byte is about to be admitted or refused. */
  frameBegins?(port: Port, firstByte: number): void;
  /** A run of a stored packet's bytes came in, from `offset` in the packet on. */
  bytesArrived?(
    packet: Packet,
    offset: number,
    bytes: Uint8Array,
    start: number,
    count: number,
  ): void;
  /** A data packet is whole, and about to be routed. */
  completed?(packet: Packet): void;
  /** The port is the one that the packet came in on, unless a port's queue refused or lost it. */
  dropped?(port: Port, cause: DropCause, packetNumber: number): void;
  /** A copy's first byte leaves. */
  sendsPacket?(port: Port, packet: Packet): void;
  /** The first byte of a reply or of a congestion message leaves. */
  sendsMessage?(port: Port, frame: Uint8Array): void;
  queueChanged?(port: Port): void;
  poolChanged?(): void;
  eventEnded?(): void;
}

type Hook = (...args: unknown[]) => void;

/** One observer that calls all of them in order. It lacks what they all lack, which costs nothing. */
export function combineObservers(observers: readonly HubObserver[]): HubObserver {
  const combine = <Name extends keyof HubObserver>(name: Name): HubObserver[Name] => {
    const hooks = observers.flatMap((observer) => (observer[name] as Hook)?.bind(observer) ?? []);
    return hooks.length === 0 ? undefined : hooks.reduce(inTurn);
  };
  return {
    frameBegins: combine("frameBegins"),
    bytesArrived: combine("bytesArrived"),
    completed: combine("completed"),
    dropped: combine("dropped"),
    sendsPacket: combine("sendsPacket"),
    sendsMessage: combine("sendsMessage"),
    queueChanged: combine("queueChanged"),
    poolChanged: combine("poolChanged"),
    eventEnded: combine("eventEnded"),
  };
}

/** The arguments are spelt out, since a list of them would be garbage at every event. */
function inTurn(first: Hook, second: Hook): Hook {
  return (a, b, c, d, e) => {
    first(a, b, c, d, e);
    second(a, b, c, d, e);
  };
}
