// Drives the hub as a test bench would: bytes in, the clock forward, frames out.
import { decodeFrame, decodeStats, encodeCommand, encodeFrame, HubModel } from "pktbuf";

const hub = new HubModel({ ports: 4, ratesBps: [1e9] });

// Address 77 gets a route to port 2. Then port 1 sends to it, a byte every 10 ns.
hub.feed(0, encodeCommand({ name: "route", routes: [{ address: 77, port: 2 }] }, 1));
const payload = new TextEncoder().encode("hello");
for (const byte of encodeFrame({ type: "data", destination: 77, source: 1, payload })) {
  hub.feed(1, Uint8Array.of(byte));
  hub.advanceBy(10);
}
hub.drain();
hub.feed(0, encodeCommand({ name: "stats", port: 2 }, 2));
hub.drain();

for (const port of [0, 2]) {
  for (const { bytes, startNs } of hub.take(port)) {
    console.log(`port ${port} at ${startNs} ns: ${describe(bytes)}`);
  }
}

function describe(bytes: Uint8Array): string {
  const frame = decodeFrame(bytes);
  if (frame?.type === "data") return `${bytes.length} bytes for address ${frame.destination}`;
  if (frame?.type !== "reply") return "a congestion message";
  const stats = frame.tag === 2 ? `, ${JSON.stringify(decodeStats(frame.data))}` : "";
  return `reply ${frame.tag}, status ${frame.status}${stats}`;
}
