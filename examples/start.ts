// npm start
//     a short tour
// npm start -- FILE [PATH] [options]
//     the dparval command; `npm start -- --help` lists its options
import { tour } from "./start/tour.js";

if (process.argv.length <= 2) await tour();
else {
  // npm runs scripts in the project's folder, and says here where it was called from.
  process.chdir(process.env.INIT_CWD ?? ".");
  await import(new URL("../packages/cli/dist/dparval.mjs", import.meta.url).href);
}
