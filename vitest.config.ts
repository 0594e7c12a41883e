// Shared by all packages: vitest finds it from the root and from a package's folder alike.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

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
          include: ["{,packages/core/}test/behaviour/**/*.test.ts"],
          // These are slow, and about edits, which do not depend on the scanner.
          exclude: ["**/node_modules/**", ...(process.env.CI ? [] : ["**/{linear,model-faults}.test.ts"])],
          setupFiles: [
            fileURLToPath(new URL("packages/core/test/support/without-webassembly.ts", import.meta.url)),
          ],
        },
      },
    ],
  },
});
