// Mistakes that a caller of the library can make, and a script cannot.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Pool } from "../pool/pool.ts";
import type { Mbuf } from "../pool/records.ts";
import type { Bsd } from "./bsd.ts";
import { freebsd } from "./freebsd.ts";
import { netbsd } from "./netbsd.ts";

const frame = (length: number) => Uint8Array.from({ length }, (_, at) => at % 251);

/** Each puts `old` behind another buffer, and gives the chain's head; or nothing, in the wrong kernel. */
const DEMOTIONS: Record<string, (bsd: Bsd, old: Mbuf) => Mbuf | null | undefined> = {
  M_PREPEND: (bsd, old) => bsd.M_PREPEND(old, 4),
  m_prepend: (bsd, old) => bsd.m_prepend(old, 4),
  m_pullup: (bsd, old) => bsd.m_pullup(old, 40),
  m_copyup: (bsd, old) => bsd.m_copyup(old, 40, 2),
  link(bsd, old) {
    const head = bsd.m_get()!;
    bsd.link(head, old);
    return head;
  },
  m_cat(bsd, old) {
    const head = bsd.m_get()!;
    bsd.m_cat(head, old);
    return head;
  },
  m_makewritable(bsd, old) {
    if (bsd.name === "netbsd") return bsd.m_makewritable(old, 0, 4).m;
  },
};

for (const make of [freebsd, netbsd]) {
  const { name } = make;

  test(`${name}: freeing a former head is caught, though its buffer is wanted again`, () => {
    for (const [call, demote] of Object.entries(DEMOTIONS)) {
      for (const free of ["m_free", "m_freem"] as const) {
        const bsd = make(new Pool());
        const old = bsd.m_get()!;
        bsd.MEXTADD(old, frame(1000), { readOnly: true });
        const head = demote(bsd, old);
        if (!head) continue;
        bsd[free](old);
        const bystander = bsd.m_get()!;
        assert.throws(() => bsd.m_length(head), { kind: "use after free" }, call);
        assert.throws(() => bsd.m_freem(head), { kind: "double free" }, call);
        assert.equal(bsd.m_len(bystander), 0);
      }
    }
  });
}
