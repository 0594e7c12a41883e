// This looks at the built declarations, as a user's compiler does. Without CI, the docs' programs stand for it.
import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

it.runIf(process.env.CI).each(["mongoose-8", "mongoose-9"])(
  "programs compile beside %s, but for the lines that must not",
  async (mongoose) => {
    const { default: ts } = await import("typescript");
    const files = ["typed", "untyped"].map((name) =>
      fileURLToPath(new URL(`types/${name}.ts`, import.meta.url)),
    );
    const declarations = fileURLToPath(
      new URL(`../node_modules/${mongoose}/types/index.d.ts`, import.meta.url),
    );
    const program = ts.createProgram([...files, realpathSync(declarations)], {
      strict: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      types: ["node"],
    });
    const errors = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
    expect(
      errors.map(
        ({ file, start, messageText }) =>
          `${file.fileName}:${file.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
      ),
    ).toEqual([]);
  },
);
