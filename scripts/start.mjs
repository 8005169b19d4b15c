// `npm start`: runs pktbuf on Bun, in the folder that the user called from.
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import process from "node:process";

const DEMO = ["replay", "fixtures/burst.pcap.gz", "--pool", "256KiB"];
const args = process.argv.slice(2);

// Ctrl-C reaches pktbuf too, which still has its report to print.
process.on("SIGINT", () => {});
const { status } = spawnSync(
  resolve("node_modules/.bin/bun"),
  [resolve("cli/main.ts"), ...(args.length > 0 ? args : DEMO)],
  { cwd: args.length > 0 ? process.env.INIT_CWD : undefined, stdio: "inherit" },
);
process.exit(status ?? 1);
