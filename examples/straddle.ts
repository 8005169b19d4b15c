// A packet handler with the classic bug: it takes the headers to lie in the first buffer.
import type { Bsd, Mbuf } from "pktbuf";

const ETHER = { type: 12, size: 14 };
const IPV4 = { type: 0x0800, protocol: 9, size: 20 };
const HEADERS_SIZE = ETHER.size + IPV4.size;

/** Gives the IP protocol of an Ethernet frame, or null if it is not IPv4. */
export function handle(m: Mbuf, bsd: Bsd): number | null {
  let protocol: number | null = null;
  if (bsd.m_length(m) >= HEADERS_SIZE) {
    const headers = bsd.mtod(m);
    const type = headers[ETHER.type] << 8 | headers[ETHER.type + 1];
    if (type === IPV4.type) protocol = headers[ETHER.size + IPV4.protocol];
  }
  bsd.m_freem(m);
  return protocol;
}
