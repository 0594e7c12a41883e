// Shared by all packages: vitest finds it from the root and from a package's folder alike.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const inCore = (path: string) => fileURLToPath(new URL(`packages/core/${path}`, import.meta.url));
const behaviour = (names: string[]) => names.map((name) => `{,packages/core/}test/behaviour/${name}.test.ts`);

/**
 * These use only core's exports, so they run on its build. That is what users get, and it is faster than the
 * source under Vite. The others look at a scanner, or count the calls of functions.
 */
const ON_BUILD = [
  "validity",
  "reading",
  "model",
  "patches",
  "safe-defaults",
  "filter",
  "projection",
  "reader",
  "transform",
  "jsonpath-edits",
  "jsonpath-suite",
  "streams",
  "stream-elements",
  "stream-files",
];
const BUILD = {
  alias: [{ find: /^.*\/src\/(index|adapter)\.js$/, replacement: inCore("dist/$1.mjs") }],
  isolate: Boolean(process.env.CI),
  server: { deps: { external: [/\/core\/dist\//] } },
};
const WITHOUT_WEBASSEMBLY = { setupFiles: [inCore("test/support/without-webassembly.ts")] };

export default defineConfig({
  test: {
    // Generous, because a first run installs servers and other tests share the cores.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    outputFile: { json: ".reports/tests.json" },
    reporters: ["default", "json"],
    projects: [
      {
        name: "default",
        include: ["{,packages/*/,examples/,docs/,bench/}test/**/*.test.ts"],
        exclude: behaviour(ON_BUILD),
      },
      { name: "build", include: behaviour(ON_BUILD), ...BUILD },
      // Without CI, only the tests that lean most on the scanner run a second time.
      {
        name: "plain scanner",
        include: behaviour(process.env.CI ? ["*"] : ["editing"]),
        exclude: behaviour(ON_BUILD),
        ...WITHOUT_WEBASSEMBLY,
      },
      {
        name: "build, plain scanner",
        include: behaviour(process.env.CI ? ON_BUILD : ["validity", "transform"]),
        ...BUILD,
        ...WITHOUT_WEBASSEMBLY,
      },
    ].map((test) => ({ extends: true as const, test })),
  },
});
