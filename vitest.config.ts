import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages/*,examples,docs,bench}/test/**/*.test.ts"],
    // Generous, because a first run installs servers and other tests share the cores.
    testTimeout: 120_000,
    hookTimeout: 600_000,
  },
});
