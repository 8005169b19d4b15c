// The entry of the single executable.
import process from "node:process";
import { pathToFileURL } from "node:url";

// The fuzzer instruments files as they load, so it runs from the package, unpacked once.
if (process.argv[2] === "fuzz") {
  const { unpackPackage } = await import("./executable_unpack.ts");
  await import(`${pathToFileURL(unpackPackage())}/dist/cli/main.js`);
} else {
  const { start } = await import("../cli/start.ts");
  await start(process.argv.slice(2));
}
