import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Generous, because a first run installs servers and other tests share the cores.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    projects: [
      {
        extends: true,
        test: { name: "default", include: ["{packages/*,examples,docs,bench}/test/**/*.test.ts"] },
      },
      {
        extends: true,
        test: {
          name: "plain scanner",
          include: ["packages/core/test/behaviour/*.test.ts"],
          setupFiles: ["packages/core/test/support/without-webassembly.ts"],
        },
      },
    ],
  },
});
