// total.mjs FAILED_STEPS REPORT...: the last lines of CI. It adds up the reports,
// and names each failure again, since a log that is cut short keeps only its end. FAILED_STEPS has one on each line.
import { count } from "./reports.mjs";

const [failedSteps = "", ...reports] = process.argv.slice(2);
const steps = failedSteps.split("\n").filter(Boolean);
const { passed, skipped, failures } = count(...reports);
for (const failure of [...failures, ...steps]) console.log(`FAILED ${failure}`);
// A step such as the linter can fail with no test failing.
const failed = Math.max(failures.length, steps.length);
if (skipped > 0) console.log(`${skipped} skipped`);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
