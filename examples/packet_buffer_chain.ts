// Hands a PacketBuffer to a driver that takes mbuf chains, and gets the storage back afterwards.
import { chainFromPacketBuffer, freebsd, PacketBuffer, Pool } from "pktbuf";

const bsd = freebsd(new Pool());

const message = PacketBuffer.wrap(new Uint8Array(256), 42, 0)!;
message.setPayload(new TextEncoder().encode("never copied"));
const packet = message.prepend(8, new Uint8Array(8)).prepend(20, new Uint8Array(20));
console.log(packet);

const m = chainFromPacketBuffer(bsd, packet, (storage) => {
  console.log(`The ${storage.length} bytes of storage are free for the next packet`);
})!;

// The driver's own header goes into the headroom that is left.
const frame = bsd.M_PREPEND(m, 14)!;
console.log(`${bsd.m_len(frame)} bytes in one mbuf, and ${bsd.pool.copiedBytes} copied`);
bsd.m_freem(frame);
