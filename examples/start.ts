// npm start
//     a short tour
// npm start -- FILE [PATH] [--where QUERY] [--elements]
//     the value at PATH in each record of a JSON or JSON Lines file, or in each element of an array
import { parseArgs } from "node:util";
import { queryFile } from "./start/query-file.js";
import { tour } from "./start/tour.js";

const USAGE = "Usage: npm start -- FILE [PATH] [--where QUERY] [--elements]";

try {
  const { values, positionals } = parseArgs({
    options: {
      where: { type: "string" },
      elements: { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
    allowPositionals: true,
  });
  const [file, path = ""] = positionals;
  if (values.help) console.log(USAGE);
  else if (positionals.length > 2 || (file === undefined && values.where !== undefined))
    throw new Error(USAGE);
  else if (file === undefined) tour();
  else await queryFile(file, path, values);
} catch (error) {
  // A reader such as `head` may stop early, which is no fault.
  if ((error as NodeJS.ErrnoException).code !== "EPIPE") {
    console.error((error as Error).message);
    process.exitCode = 1;
  }
}
