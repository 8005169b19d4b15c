import { InputError } from "../base/errors.ts";
import { LINK_ETHERNET, type PacketRecord } from "../capture/packet.ts";
import { FLOOD } from "../hub/hub.ts";
import { ipHeaderAt, wifiHeaderAt } from "../protocol/link.ts";
import { parseAddress } from "./address.ts";
import { AddressTable, UNKNOWN } from "./address_table.ts";

export const ADDRESSES_MAX = 1_000_000;

export interface Host {
  /** A MAC, IPv4 or IPv6 address. */
  address: string;
  port: number;
}

export interface PortMapOptions {
  /** Which addresses give a packet its ports. Link types without MAC addresses always use `ip`. */
  map?: "mac" | "ip";
  /** Addresses pinned to ports. */
  hosts?: readonly Host[];
}

/** Where the two addresses lie in a header, and their length. */
interface AddressFields {
  source: number;
  destination: number;
  lengthBytes: number;
}

const ETHERNET: AddressFields = { source: 6, destination: 0, lengthBytes: 6 };
const WIFI: AddressFields = { source: 10, destination: 4, lengthBytes: 6 };
const IPV4: AddressFields = { source: 12, destination: 16, lengthBytes: 4 };
const IPV6: AddressFields = { source: 8, destination: 24, lengthBytes: 16 };

/** Gives captured packets their ports: each new address gets the next port in turn. */
export class PortMap {
  /** The ports of the packet that was last located. The destination may be `FLOOD`. */
  source = 0;
  destination = 1;
  /** How many packets had no address, and so went from port 0 to port 1. */
  unaddressed = 0;

  readonly #portCount: number;
  readonly #byMac: boolean;
  readonly #hasHosts: boolean;
  readonly #table = new AddressTable();
  #nextPort = 0;

  constructor(portCount: number, { map = "mac", hosts = [] }: PortMapOptions) {
    this.#portCount = portCount;
    this.#byMac = map === "mac";
    this.#hasHosts = hosts.length > 0;
    for (const host of hosts) this.#pin(host);
  }

  get addressCount(): number {
    return this.#table.size;
  }

  /** `view` is of the same bytes as `window`. */
  locate(window: Uint8Array, view: DataView, record: PacketRecord): void {
    const { start, linkType } = record;
    const end = start + record.capturedBytes;
    if (this.#byMac) {
      if (linkType === LINK_ETHERNET) return this.#read(view, start, end, ETHERNET);
      const wifi = wifiHeaderAt(window, start, end, linkType);
      if (wifi >= 0) return this.#read(view, wifi, end, WIFI);
    }
    const ip = ipHeaderAt(window, start, end, linkType);
    if (ip < 0) return this.#useDefault();
    this.#read(view, ip, end, window[ip] >> 4 === 4 ? IPV4 : IPV6);
  }

  #read(view: DataView, header: number, end: number, fields: AddressFields): void {
    const { lengthBytes } = fields;
    const source = header + fields.source;
    const destination = header + fields.destination;
    if (Math.max(source, destination) + lengthBytes > end) return this.#useDefault();
    this.source = this.#portOf(view, source, lengthBytes, false);
    this.destination = this.#portOf(view, destination, lengthBytes, true);
  }

  #useDefault(): void {
    this.unaddressed++;
    this.source = 0;
    this.destination = 1;
  }

  #portOf(view: DataView, at: number, lengthBytes: number, mayFlood: boolean): number {
    if (mayFlood && isGroup(view, at, lengthBytes)) return FLOOD;
    const builtIn = lengthBytes === 6 ? this.#builtInPort(view, at) : UNKNOWN;
    if (builtIn !== UNKNOWN && !this.#hasHosts) return builtIn;
    const known = this.#table.find(view, at, lengthBytes);
    if (known !== UNKNOWN) return known;
    return builtIn !== UNKNOWN ? builtIn : this.#learn();
  }

  /** 02:00:00:00:00:NN is on port NN, where there is one. */
  #builtInPort(view: DataView, at: number): number {
    const last = view.getUint16(at + 4);
    return view.getInt32(at) === 0x02000000 && last < this.#portCount ? last : UNKNOWN;
  }

  #learn(): number {
    const port = this.#nextPort;
    this.#table.assign(port);
    this.#nextPort = (port + 1) % this.#portCount;
    return port;
  }

  #pin({ address, port }: Host): void {
    const refuse = (cause: string) =>
      new InputError(`Cannot pin ${address} to port ${port}: ${cause}`);
    const bytes = parseAddress(address);
    if (bytes === null) throw refuse("it is not a MAC, IPv4 or IPv6 address");
    if (!(Number.isInteger(port) && port >= 0 && port < this.#portCount)) {
      throw refuse(`the hub has ports 0 to ${this.#portCount - 1}`);
    }
    const view = new DataView(bytes.buffer);
    if (isGroup(view, 0, bytes.length)) throw refuse("it is a group address, which floods");
    if (bytes.length === 6 && !this.#byMac) throw refuse("packets are mapped by IP address");
    const earlier = this.#table.find(view, 0, bytes.length);
    if (earlier !== UNKNOWN && earlier !== port) throw refuse(`it is pinned to port ${earlier}`);
    this.#table.assign(port);
  }
}

function isGroup(view: DataView, at: number, lengthBytes: number): boolean {
  const first = view.getUint8(at);
  if (lengthBytes === 6) return (first & 1) === 1;
  return lengthBytes === 16 ? first === 0xff : first >> 4 === 0xe || view.getInt32(at) === -1;
}
