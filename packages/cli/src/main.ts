import { parseArguments, type Request } from "./arguments.js";
import { HELP } from "./help.js";
import { survey } from "./input/survey.js";
import { stepsFromModule } from "./job/module.js";
import { escapeControls } from "./output.js";
import { Workers } from "./threads/workers.js";

/** The build puts in the package's version. */
declare const VERSION: string;

// No stack is ever shown, and taking one costs more than the rest of an error.
Error.stackTraceLimit = 0;

// A write to a closed pipe fails through its callback. Without a listener it would crash the process too.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

async function start(request: Request): Promise<void> {
  const files = survey(request.files);
  const steps = request.transform === undefined ? undefined : await stepsFromModule(request.transform);
  const workers = new Workers(request, steps, files.size);
  try {
    // Workers start on other cores while this thread loads core.
    await workers.startFor(files.largest);
    const { run } = await import("./run.js");
    await run(request, steps, files, workers);
  } finally {
    await workers.close();
  }
}

try {
  const request = parseArguments(process.argv.slice(2));
  if (request === "help") console.log(HELP);
  else if (request === "version") console.log(VERSION);
  else await start(request);
} catch (error) {
  // A reader such as `head` may stop early, which is no fault.
  if (((error as Error).cause as NodeJS.ErrnoException | undefined)?.code !== "EPIPE") {
    console.error(escapeControls((error as Error).message));
    process.exitCode = 1;
  }
}
