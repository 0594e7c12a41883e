// Bundles the command and its worker into a few files, which the root package installs as they are.
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import { build } from "rolldown";

const COMMAND = "dist/dparval.mjs";
const { version } = JSON.parse(readFileSync("package.json", "utf8"));

/**
 * @param {string} input
 * @param {import("rolldown").OutputOptions} output
 */
function bundle(input, output) {
  return build({
    input,
    external: (id) => !id.startsWith(".") && !id.startsWith("src/") && !isAbsolute(id),
    platform: "node",
    transform: { define: { VERSION: JSON.stringify(version) } },
    output: { format: "esm", comments: { jsdoc: false }, ...output },
  });
}

rmSync("dist", { recursive: true, force: true });
await bundle("src/main.ts", {
  dir: "dist",
  entryFileNames: "dparval.mjs",
  chunkFileNames: "[name].mjs",
  banner: ({ isEntry }) => (isEntry ? "#!/usr/bin/env node" : ""),
});
await bundle("src/threads/worker.ts", { file: "dist/worker.mjs" });
chmodSync(COMMAND, 0o755);
