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

const MAC_BYTES = 6;
const GROUP_BIT = 1;
// Where the two addresses lie in each header.
const WIFI = { source: 10, destination: 4 } as const;
const IPV4 = { source: 12, destination: 16, lengthBytes: 4 } as const;
const IPV6 = { source: 8, destination: 24, lengthBytes: 16 } as const;

/** Gives captured packets their ports: each new address gets the next port in turn. */
export class PortMap {
  /** The ports of the packet that was last located. The destination may be `FLOOD`. */
  source = 0;
  destination = 1;

  declare private readonly portCount: number;
  declare private readonly byMac: boolean;
  declare private readonly hasHosts: boolean;
  private readonly table = new AddressTable();
  private nextPort = 0;
  private hasIpHosts = false;
  private hasMappedByIp = false;

  constructor(portCount: number, { map = "mac", hosts = [] }: PortMapOptions) {
    this.portCount = portCount;
    this.byMac = map === "mac";
    this.hasHosts = hosts.length > 0;
    for (const host of hosts) this.pin(host);
  }

  get addressCount(): number {
    return this.table.size;
  }

  /** Whether IP addresses are pinned, though no packet was mapped by one. */
  get ignoredIpHosts(): boolean {
    return this.byMac && this.hasIpHosts && !this.hasMappedByIp;
  }

  /** `view` is of the same bytes as `window`. */
  locate(window: Uint8Array, view: DataView, record: PacketRecord): void {
    if (this.byMac && record.linkType === LINK_ETHERNET && record.capturedBytes >= 2 * MAC_BYTES) {
      this.readMacs(view, record.start + MAC_BYTES, record.start);
    } else {
      this.locateOther(window, view, record);
    }
  }

  private locateOther(window: Uint8Array, view: DataView, record: PacketRecord): void {
    const { start, linkType } = record;
    const end = start + record.capturedBytes;
    const wifi = this.byMac ? wifiHeaderAt(window, start, end, linkType) : -1;
    if (wifi >= 0 && wifi + WIFI.source + MAC_BYTES <= end) {
      return this.readMacs(view, wifi + WIFI.source, wifi + WIFI.destination);
    }
    const ip = wifi >= 0 ? -1 : ipHeaderAt(window, start, end, linkType);
    const { source, destination, lengthBytes } = ip >= 0 && window[ip] >> 4 === 4 ? IPV4 : IPV6;
    if (ip < 0 || ip + destination + lengthBytes > end) {
      this.source = 0;
      this.destination = 1;
      return;
    }
    this.hasMappedByIp = true;
    this.source = this.portOf(view, ip + source, lengthBytes, UNKNOWN);
    const floods = isGroup(view, ip + destination, lengthBytes);
    this.destination = floods ? FLOOD : this.portOf(view, ip + destination, lengthBytes, UNKNOWN);
  }

  private readMacs(view: DataView, source: number, destination: number): void {
    this.source = this.portOfMac(view, source);
    const floods = (view.getUint8(destination) & GROUP_BIT) !== 0;
    this.destination = floods ? FLOOD : this.portOfMac(view, destination);
  }

  /** 02:00:00:00:00:NN is on port NN, where there is one, unless the user pins it elsewhere. */
  private portOfMac(view: DataView, at: number): number {
    const last = view.getUint16(at + 4);
    const builtIn = view.getInt32(at) === 0x02000000 && last < this.portCount ? last : UNKNOWN;
    return builtIn !== UNKNOWN && !this.hasHosts
      ? builtIn
      : this.portOf(view, at, MAC_BYTES, builtIn);
  }

  private portOf(view: DataView, at: number, lengthBytes: number, builtIn: number): number {
    const known = this.table.find(view, at, lengthBytes);
    if (known !== UNKNOWN) return known;
    return builtIn !== UNKNOWN ? builtIn : this.learn();
  }

  private learn(): number {
    const port = this.nextPort;
    this.table.assign(port);
    this.nextPort = (port + 1) % this.portCount;
    return port;
  }

  private pin({ address, port }: Host): void {
    const refuse = (cause: string) =>
      new InputError(`Cannot pin ${address} to port ${port}: ${cause}`);
    const bytes = parseAddress(address);
    if (bytes === null) throw refuse("it is not a MAC, IPv4 or IPv6 address");
    if (!(Number.isInteger(port) && port >= 0 && port < this.portCount)) {
      throw refuse(`the hub has ports 0 to ${this.portCount - 1}`);
    }
    const view = new DataView(bytes.buffer);
    if (isGroup(view, 0, bytes.length)) throw refuse("it is a group address, which floods");
    if (bytes.length === MAC_BYTES && !this.byMac) throw refuse("packets are mapped by IP address");
    this.hasIpHosts ||= bytes.length !== MAC_BYTES;
    const earlier = this.table.find(view, 0, bytes.length);
    if (earlier !== UNKNOWN && earlier !== port) throw refuse(`it is pinned to port ${earlier}`);
    this.table.assign(port);
  }
}

function isGroup(view: DataView, at: number, lengthBytes: number): boolean {
  const first = view.getUint8(at);
  if (lengthBytes === MAC_BYTES) return (first & GROUP_BIT) !== 0;
  return lengthBytes === 16 ? first === 0xff : first >> 4 === 0xe || view.getInt32(at) === -1;
}
