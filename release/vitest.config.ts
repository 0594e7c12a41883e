import { defineConfig } from "vitest/config";

// These pack and install the packages, so they are slow, and must not run beside one another.
export default defineConfig({
  test: {
    include: ["release/*.test.ts"],
    fileParallelism: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
