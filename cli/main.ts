#!/usr/bin/env node
import { loadBundle } from "./bundle.ts";
import { system } from "./io/system.ts";

const words = system.words();
// The fuzzer instruments pktbuf's files as they load, so it needs them one by one.
const wantsSource = words.includes("fuzz") || system.variable("PKTBUF_NO_BUNDLE");
const bundle = wantsSource ? undefined : await loadBundle();
const { start } = bundle ?? await import("./start.ts");
await start(words);
