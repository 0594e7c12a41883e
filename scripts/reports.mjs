// Reads the JSON reports that vitest leaves in each package.
import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { packageFolders, root } from "./workspace.mjs";

/** @typedef {{ passed: number, skipped: number, failures: string[] }} Count */
/** @typedef {{ status: string, fullName: string, failureMessages: string[] }} TestResult */
/** @typedef {{ status: string, name: string, message: string, assertionResults: TestResult[] }} FileResult */

const MAX_REASON_LENGTH = 600;

/** Every folder of the workspace. Each must have tests. */
export const folders = [...packageFolders, "bench", "docs", "examples"];

/** @param {string} folder */
export const reportOf = (folder) => join(root, folder, ".reports/tests.json");

/**
 * @param {string} file
 * @param {string} title
 * @param {string} reason
 */
const failure = (file, title, reason) =>
  `${relative(root, file)}: ${title}\n${reason.slice(0, MAX_REASON_LENGTH).replace(/^/gm, "    ")}`;

/**
 * A missing or empty report is one failure, and so is a file that failed outside its tests.
 * @param {string[]} reports
 */
export function count(...reports) {
  /** @type {Count} */
  const total = { passed: 0, skipped: 0, failures: [] };
  for (const report of reports) {
    /** @type {FileResult[]} */
    const files = existsSync(report) ? JSON.parse(readFileSync(report, "utf8")).testResults : [];
    if (files.length === 0)
      total.failures.push(failure(report, "no tests ran", "The report is missing or empty"));
    for (const { status, name, message, assertionResults } of files) {
      for (const test of assertionResults) {
        if (test.status !== "failed") total[test.status === "passed" ? "passed" : "skipped"]++;
        else total.failures.push(failure(name, test.fullName, test.failureMessages.join("\n")));
      }
      if (status === "failed" && !assertionResults.some((test) => test.status === "failed"))
        total.failures.push(failure(name, "outside its tests", message));
    }
  }
  return total;
}

/** @param {Count} count */
export function describeCount({ passed, skipped, failures }) {
  return `${passed} passed, ${failures.length} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`;
}
