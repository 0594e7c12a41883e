// Builds the package in the current folder: one ESM and one CommonJS bundle for each entry of its
// `exports`, and one set of types that both share, so that TypeScript sees a single `Value` class.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { isAbsolute } from "node:path";
import { build } from "rolldown";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const entries = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== "./package.json")
  .map((subpath) => (subpath === "." ? "index" : subpath.slice(2)));

rmSync("dist", { recursive: true, force: true });

for (const [format, extension] of /** @type {const} */ ([
  ["esm", "mjs"],
  ["cjs", "cjs"],
])) {
  await build({
    input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
    external: (id) => !id.startsWith(".") && !id.startsWith("src/") && !isAbsolute(id),
    platform: "neutral",
    // V8 loads a module's constants from memory on every use; the scanners cannot afford that.
    optimization: { inlineConst: { mode: "all", pass: 3 } },
    output: {
      format,
      dir: "dist",
      sourcemap: true,
      // The types carry the doc comments, and a smaller file loads sooner.
      comments: { jsdoc: false },
      // Names of functions and line breaks stay, for stack traces.
      minify: {
        compress: { keepNames: { function: true, class: true } },
        mangle: { keepNames: true },
        codegen: { removeWhitespace: false },
      },
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared.${extension}`,
    },
  });
}

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(
  process.execPath,
  // `npm run lint` checks the types.
  [tsc, "--noCheck", "--declaration", "--emitDeclarationOnly", "--rootDir", "src", "--outDir", "dist/types"],
  { stdio: "inherit" },
);
writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
for (const name of entries) writeFileSync(`dist/${name}.d.mts`, `export * from "./types/${name}.js";\n`);
