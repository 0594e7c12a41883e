import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, it } from "vitest";

/** Declares tests on a public suite that lies beside the checkout, or says visibly that it is missing. */
export function describePublicSuite(name: string, declare: (folder: string) => void): void {
  const folder = fileURLToPath(new URL(`../../../../../shared/conformance/${name}/`, import.meta.url));
  describe(name, () => {
    if (existsSync(folder)) return declare(folder);
    const notice = `../shared/conformance/${name} is missing`;
    it("needs its files", ({ skip }) => {
      if (process.env.CI) throw new Error(notice);
      console.warn(`Skipped: ${notice}`);
      skip(notice);
    });
  });
}
