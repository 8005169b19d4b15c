#!/usr/bin/env node
import { system } from "./io/system.ts";
import { start } from "./start.ts";

await start(system.words());
