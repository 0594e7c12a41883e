// npm test             every package's tests through turbo, with a line for each
// npm test -- ARGS...  vitest with these arguments, such as a folder or a file
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { count, describeCount, folders, reportOf } from "./reports.mjs";
import { BUILD_PACKAGES, install, root, setUp, TURBO, tryPnpm } from "./workspace.mjs";

const args = process.argv.slice(2);
if (args.length === 0) for (const folder of folders) rmSync(reportOf(folder), { force: true });
// The docs' tests open the built site. Turbo sees to that only when it runs them itself.
const site = args.some((arg) => /\bdocs\b/.test(arg)) ? ["--filter=dparval-docs"] : [];
await (args.length > 0 ? setUp([...BUILD_PACKAGES, ...site]) : install());

if (args.length > 0) {
  const vitest = join(root, "node_modules/vitest/vitest.mjs");
  process.exit(
    spawnSync(process.execPath, [vitest, "run", ...args], { cwd: root, stdio: "inherit" }).status ?? 1,
  );
}

console.log("Testing every package, the adapters on real servers. This takes a few minutes.");
// One more than two cores, because the adapters often wait for their servers.
const { ok, output } = await tryPnpm(...TURBO, "test", "--concurrency=3");
if (!ok) console.log(output);

for (const folder of folders) console.log(`  ${folder.padEnd(18)}${describeCount(count(reportOf(folder)))}`);
const total = count(...folders.map(reportOf));
if (total.skipped > 0) console.log("To see why tests were skipped, run that folder: npm test -- FOLDER");
// An unhandled rejection fails a run without failing any test.
if (!ok && total.failures.length === 0) total.failures.push("turbo run test: see its output above");
for (const failure of total.failures) console.log(`FAILED ${failure}`);
console.log(describeCount(total));
process.exitCode = total.failures.length > 0 ? 1 : 0;
