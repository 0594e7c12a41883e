import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { checkout, install, newProject, packTarballs, run } from "./support/project.js";

/** The lowest version that docs/versions.md promises, the two sides of `Uint8Array` becoming generic, and the newest. */
const VERSIONS = ["4.7", "5.6", "5.9", "latest"];
const FLAGS = ["--strict", "--target", "es2022", "--module", "node16", "--lib", "es2022,dom"];

const project = newProject();
const aliasOf = (version: string) => `typescript-${version}`;

beforeAll(async () => {
  const { core, testkit } = await packTarballs();
  const compilers = VERSIONS.map((version) => `${aliasOf(version)}@npm:typescript@${version}`);
  await install(project, core, testkit, "@octokit/webhooks-types@7", ...compilers);
  cpSync(join(checkout, "packages/core/test/types"), project, { recursive: true });
  writeFileSync(join(project, "matchers.ts"), 'export * from "@dparval/testkit/matchers";');
});

// Without skipLibCheck, so that our declarations are checked too. The user's own are written, as a library's are.
it.each(VERSIONS)("TypeScript %s compiles the type tests", async (version) => {
  const tsc = `node_modules/${aliasOf(version)}/bin/tsc`;
  const files = ["typed.ts", "untyped.ts", "web.ts", "matchers.ts"];
  const flags = [...FLAGS, "--declaration", "--outDir", "out"];
  expect(await run(project, process.execPath, tsc, ...flags, ...files)).toBe("");
});
