import assert from "node:assert/strict";
import { test } from "node:test";
import { ChainStore } from "./chain_store.ts";
import { Packet } from "./packet.ts";

function packetOf(lengthBytes) {
  return Object.assign(new Packet(), {
    lengthBytes,
    keptBytes: lengthBytes,
    start: lengthBytes % 7,
  });
}

function storeOf(profile) {
  const store = new ChainStore({ profile }, 100_000, 4096);
  store.pool.scratch.set(Uint8Array.from({ length: 4096 }, (_, at) => at * 3));
  return store;
}

function layoutOf(store, packet) {
  const { offset, size, len, pktlen, flags, next } = packet.chain;
  const bytes = new Uint8Array(packet.keptBytes);
  store.read(packet, bytes, 0);
  return { offset, size, len, pktlen, flags, next, bytes, usedBytes: store.bytesInUse() };
}

for (const profile of ["freebsd", "netbsd"]) {
  test(`a ${profile} chain that is used again is laid out as a new one`, () => {
    const store = storeOf(profile);
    const firsts = [packetOf(60), packetOf(1500)];
    for (const packet of firsts) store.receive(packet);
    for (const packet of firsts) store.free(packet);
    for (let lengthBytes = 0; lengthBytes <= 2100; lengthBytes += lengthBytes < 900 ? 1 : 41) {
      const [fresh, freshStore] = [packetOf(lengthBytes), storeOf(profile)];
      freshStore.receive(fresh);
      const again = packetOf(lengthBytes);
      assert.equal(
        store.receiveQuickly(again, Infinity),
        fresh.chain.next === null,
        `${lengthBytes} bytes`,
      );
      if (again.chain === null) continue;
      assert.deepEqual(layoutOf(store, again), layoutOf(freshStore, fresh));
      assert.equal(again.costBytes, store.costOf(lengthBytes));
      store.free(again);
    }
    assert.equal(store.bytesInUse(), 0);
  });
}

test("a spare chain gives up its mbuf before the zone grows", () => {
  const store = storeOf("freebsd");
  for (const packet of [packetOf(1500), packetOf(60)]) {
    store.receive(packet);
    store.free(packet);
  }
  const [mbufs] = store.pool.statistics().zones;
  assert.deepEqual([mbufs.name, mbufs.inUse, mbufs.cached, mbufs.peak], ["mbuf", 0, 1, 1]);
});
