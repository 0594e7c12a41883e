// Shared by all packages: vitest finds it from the root and from a package's folder alike.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** Without CI, only the tests that lean most on the scanner run a second time. */
const ON_PLAIN_SCANNER = process.env.CI
  ? "**/*"
  : "{validity,reading,editing,filter,jsonpath,transform,stream-elements}";

export default defineConfig({
  test: {
    // Generous, because a first run installs servers and other tests share the cores.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    outputFile: { json: ".reports/tests.json" },
    reporters: ["default", "json"],
    projects: [
      {
        extends: true,
        test: { name: "default", include: ["{,packages/*/,examples/,docs/,bench/}test/**/*.test.ts"] },
      },
      {
        extends: true,
        test: {
          name: "plain scanner",
          include: [`{,packages/core/}test/behaviour/${ON_PLAIN_SCANNER}.test.ts`],
          setupFiles: [
            fileURLToPath(new URL("packages/core/test/support/without-webassembly.ts", import.meta.url)),
          ],
        },
      },
    ],
  },
});
