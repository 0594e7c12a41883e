import { parseArguments } from "./arguments.js";
import { HELP } from "./help.js";
import { escapeControls } from "./output.js";
import { run } from "./run.js";

/** The build puts in the package's version. */
declare const VERSION: string;

// A write to a closed pipe fails through its callback. Without a listener it would crash the process too.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  const request = parseArguments(process.argv.slice(2));
  if (request === "help") console.log(HELP);
  else if (request === "version") console.log(VERSION);
  else await run(request);
} catch (error) {
  // A reader such as `head` may stop early, which is no fault.
  if (((error as Error).cause as NodeJS.ErrnoException | undefined)?.code !== "EPIPE") {
    console.error(escapeControls((error as Error).message));
    process.exitCode = 1;
  }
}
