// Programs that give the adapters a type argument compile.
import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { root } from "./files.js";

function errorsIn(files: string[]): string {
  const options = {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
    typeRoots: [join(root, "node_modules/@types")],
  };
  const faults = ts.getPreEmitDiagnostics(ts.createProgram(files, options));
  return ts.formatDiagnostics(faults, ts.createCompilerHost(options));
}

it("the reads of all packages take the document's type, and RedisValues takes each client", () => {
  expect(errorsIn(["reads", "redis-clients"].map((name) => join(root, `docs/test/types/${name}.ts`)))).toBe(
    "",
  );
});
