// Every ```ts block of the pages, and each of a doc comment that has its imports, is compiled. Unless it is
// marked `no-run` it is run too, and a `console.log(x); // text` must print that text. The
// comment may stand on the next line.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import ts from "typescript";
import { afterAll, expect, it } from "vitest";
import { packages, pages, read, root, sourcesIn } from "./files.js";

// Inside node_modules, so that the samples find the packages as a user's code would.
mkdirSync(join(root, "docs/node_modules/.cache"), { recursive: true });
const folder = mkdtempSync(join(root, "docs/node_modules/.cache/samples-"));
afterAll(() => rmSync(folder, { recursive: true }));

function samplesOf(file: string) {
  const isPage = file.endsWith(".md");
  const text = isPage ? read(file) : read(file).replace(/^ *\* ?/gm, "");
  return [...text.matchAll(/^```ts( no-run)?\n(.*?)^```/gms)]
    .filter(([, , code]) => isPage || code.startsWith("import "))
    .map(({ 1: noRun, 2: code, index }) => ({
      place: `${file}:${text.slice(0, index).split("\n").length}`,
      runs: !noRun,
      code,
    }));
}

const samples = [...pages, ...packages.flatMap((name) => sourcesIn(`${name}/src`))]
  .flatMap(samplesOf)
  .map((sample, i) => {
    const file = join(folder, `${i}.mts`);
    writeFileSync(file, sample.code);
    return { ...sample, file };
  });

// These share the samples' program, since most of its time goes on reading the clients' types.
const typed = (name: string) => join(root, `docs/test/types/${name}.ts`);

const program = ts.createProgram(
  [...samples.map(({ file }) => file), typed("reads"), typed("redis-clients")],
  {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
    typeRoots: [join(root, "node_modules/@types")],
  },
);

function errorsIn(file: string): string[] {
  const faults = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));
  return faults.map((fault) => ts.flattenDiagnosticMessageText(fault.messageText, "\n"));
}

it.each([
  ["the reads of all packages take the document's type", "reads"],
  ["RedisValues takes each client", "redis-clients"],
])("%s", (_, name) => {
  expect([typed(name), join(root, "packages/core/test/types/same.ts")].flatMap(errorsIn)).toEqual([]);
});

it.each(samples)("the sample at $place", ({ file, code, runs }) => {
  expect(errorsIn(file)).toEqual([]);
  if (!runs) return;
  writeFileSync(`${file}.mjs`, transformSync(code, { loader: "ts" }).code);
  const output = execFileSync(process.execPath, [`${file}.mjs`], {
    encoding: "utf8",
    // Reading extra certificates would take longer than the sample.
    env: { ...process.env, FORCE_COLOR: "0", NODE_EXTRA_CA_CERTS: undefined },
  });
  const promised = [...code.matchAll(/console\.log\(.*\);(?: |\n *)\/\/ (.*)$/gm)].map(([, line]) => line);
  expect(output.split("\n").filter((line) => promised.includes(line))).toEqual(promised);
});

it("every sample is at most 80 columns wide", () => {
  const wide = samples.flatMap(({ place, code }) =>
    code.split("\n").flatMap((line) => (line.length > 80 ? [`${place}: ${line}`] : [])),
  );
  expect(wide).toEqual([]);
});
