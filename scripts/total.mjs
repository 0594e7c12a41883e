// Adds up vitest's JSON reports. A missing report, or a file that failed outside its tests, is one failure.
import { existsSync, readFileSync } from "node:fs";

const total = { passed: 0, failed: 0, skipped: 0 };
for (const file of process.argv.slice(2)) {
  /** @type {{ status: string, assertionResults: { status: string }[] }[]} */
  const files = existsSync(file)
    ? JSON.parse(readFileSync(file, "utf8")).testResults
    : [{ status: "failed", assertionResults: [] }];
  for (const { status, assertionResults } of files) {
    for (const test of assertionResults)
      total[test.status === "passed" || test.status === "failed" ? test.status : "skipped"]++;
    if (status === "failed" && !assertionResults.some((test) => test.status === "failed")) total.failed++;
  }
}
if (total.skipped > 0) console.log(`${total.skipped} skipped`);
console.log(`${total.passed} passed, ${total.failed} failed`);
process.exitCode = total.failed > 0 ? 1 : 0;
