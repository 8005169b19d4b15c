#!/usr/bin/env node
import { findBundle } from "./bundle.ts";
import { system } from "./io/system.ts";

const words = system.words();
// The fuzzer instruments pktbuf's files as they load, so it needs them one by one.
const wantsSource = words.includes("fuzz") || system.variable("PKTBUF_NO_BUNDLE");
const entry = !wantsSource && findBundle() || import.meta.url.replace(/main(?=\.\w+$)/, "start");
const { start }: typeof import("./start.ts") = await import(entry);
await start(words);
