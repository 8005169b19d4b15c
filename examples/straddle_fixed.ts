// The handler of straddle.ts, mended: m_pullup brings the headers into one buffer.
import type { Bsd, Mbuf } from "pktbuf";

const ETHER = { type: 12, size: 14 };
const IPV4 = { type: 0x0800, protocol: 9, size: 20 };
const HEADERS_SIZE = ETHER.size + IPV4.size;

/** Gives the IP protocol of an Ethernet frame, or null if it is not IPv4. */
export function handle(packet: Mbuf, bsd: Bsd): number | null {
  // If the packet is too short or memory is, m_pullup frees the chain.
  const m = bsd.m_pullup(packet, HEADERS_SIZE);
  if (m === null) return null;
  const headers = bsd.mtod(m);
  const type = headers[ETHER.type] << 8 | headers[ETHER.type + 1];
  const protocol = type === IPV4.type ? headers[ETHER.size + IPV4.protocol] : null;
  bsd.m_freem(m);
  return protocol;
}
