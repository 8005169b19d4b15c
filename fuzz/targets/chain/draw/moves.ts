// The ways in which a script grows: mostly by one statement, and now and then by a few that belong
// together, since chance alone would seldom line them up.
import type { Call } from "../../../../lib/script/calls.ts";
import type { Draft } from "./draft.ts";

/** What may be done to a new, empty buffer. Few other chains meet their preconditions. */
const FURNISHINGS = [
  ["MEXTADD", "MEXTADD", "MEXTADD", "MCLGET", "MEXTMALLOC", "m_dup_pkthdr", "m_move_pkthdr"],
  ["m_align", "M_ALIGN", "MH_ALIGN"],
  ["put", "put", "m_append"],
];
const JOINS = ["link", "m_catpkt", "m_cat"];
const LONG_BUFFERS_MIN = 256;

export function addMove(draft: Draft): void {
  const { random, style, model } = draft;
  const bound = model.chains.size;
  if (bound === 0 || style.takers.length === 0 || random.chance(bound === 1 ? 0.15 : 0.06)) {
    addChain(draft);
  } else if (random.chance(style.scale.buffersMax > LONG_BUFFERS_MIN ? 0.2 : 0.005)) {
    double(draft);
  } else if (random.chance(0.01)) repeatLast(draft);
  else addCall(draft, random.pick(style.takers));
}

function attemptNamed(draft: Draft, name: string, first: string): boolean {
  const call = draft.callNamed(name);
  return call !== undefined && draft.attempt(call, first);
}

function join(draft: Draft, first: string, second: string): boolean {
  return JOINS.some((call) =>
    draft.callNamed(call) && draft.offer({ target: null, call, args: [first, second] })
  );
}

/** A name for a new chain, which is freed first if need be. */
function vacate(draft: Draft): string {
  const name = draft.freeName();
  if (draft.model.chains.has(name)) attemptNamed(draft, "m_freem", name);
  return name;
}

/** A new chain, often furnished, and often joined to another: that is how odd layouts come about. */
function addChain(draft: Draft): void {
  const { random, model, recent } = draft;
  const name = vacate(draft);
  if (!draft.attempt(random.pick(draft.style.makers))) return;
  for (const choices of FURNISHINGS) {
    if (model.chains.get(name)?.total !== 0) break;
    if (random.chance(0.55)) attemptNamed(draft, random.pick(choices), name);
  }
  if (model.chains.get(name)?.header && random.chance(0.15)) {
    do attemptNamed(draft, "m_tag_prepend", name); while (random.chance(0.4));
  }
  if (recent !== name && model.chains.has(recent) && model.chains.has(name) && random.chance(0.4)) {
    join(draft, recent, name);
  }
}

function addCall(draft: Draft, call: Call): void {
  if (call.binds === "new") vacate(draft);
  const needed = call.parameters[1]?.kind === "chain" ? 2 : 1;
  if (draft.model.chains.size < needed) addChain(draft);
  if (draft.attempt(call) || draft.random.chance(0.6)) return;
  // What no chain in hand allows, a new buffer often does.
  const name = vacate(draft);
  attemptNamed(draft, draft.random.chance(0.5) ? "m_get" : "m_gethdr", name);
  if (draft.model.chains.has(name)) draft.attempt(call, name);
}

/** Joins a chain to its own copy, again and again: the short way to many buffers and sharers. */
function double(draft: Draft): void {
  const { model, recent, style: { scale } } = draft;
  const chain = model.chains.get(recent);
  if (chain === undefined || !draft.callNamed("m_copym")) return;
  const mbufs = () => model.kernel.books.zones.mbuf.inUse;
  // Few bytes leave room for many doublings.
  if (scale.buffersMax > LONG_BUFFERS_MIN && chain.total > 2 && draft.callNamed("m_adj")) {
    const keptBytes = Math.ceil(scale.bytesMax / scale.buffersMax) + 1;
    draft.offer({
      target: null,
      call: "m_adj",
      args: [recent, Math.min(0, keptBytes - chain.total)],
    });
  }
  for (let count = 0; count < chain.buffers.length;) {
    count = chain.buffers.length;
    if (mbufs() + count > scale.buffersMax * 0.8 || chain.total > scale.bytesMax) return;
    const target = draft.freeName();
    if (!draft.offer({ target, call: "m_copym", args: [recent, 0, "all"] })) return;
    join(draft, recent, target);
  }
}

function repeatLast(draft: Draft): void {
  const last = draft.statements.at(-1)!;
  const { buffersMax } = draft.style.scale;
  let times = draft.random.between(1, buffersMax > LONG_BUFFERS_MIN ? 300 : 12);
  while (times-- > 0 && draft.offer(last));
}
