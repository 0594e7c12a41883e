// These look at the built package, as its users get it.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { sourceOf } from "../src/adapter.js";
import { compileFilter, compileJsonPath, Value, ValueCollection } from "../src/index.js";

function bundle(names: string): string {
  const stdin = {
    contents: `export { ${names} } from "../dist/index.mjs";`,
    resolveDir: fileURLToPath(new URL(".", import.meta.url)),
  };
  return buildSync({ stdin, bundle: true, globalName: "core", platform: "browser", write: false })
    .outputFiles[0].text;
}

it("[B1] a bundle of Value has no query or stream code", () => {
  const [alone, all] = [
    bundle("Value"),
    bundle(
      "Value, compileFilter, compileJsonPath, compileProjection, compileTransform, readValues, ValueChannel, ValueCollection",
    ),
  ];
  for (const mark of [
    "$elemMatch",
    "Bad JSONPath",
    "Automaton",
    "Sieve",
    "Bad projection",
    "Bad transform",
    "runRows",
    "splitDocuments",
    "closed channel",
    "fromLines",
  ]) {
    expect([mark, alone.includes(mark), all.includes(mark)]).toEqual([mark, false, true]);
  }
});

it("[B2] works with the web's globals alone", () => {
  const script = `${bundle("Value, activeScanner")}
    const value = core.Value.fromText('{"text":"longer than twelve: é"}');
    value.set("copy", value.path("text").asString());
    [core.activeScanner(), value.bytes().constructor.name, value.text()].join(" ")`;
  expect(runInNewContext(script, { TextEncoder, TextDecoder })).toBe(
    'simd Uint8Array {"text":"longer than twelve: é","copy":"longer than twelve: é"}',
  );
});

describe("[B3] a Value from another copy of core", () => {
  const other = createRequire(import.meta.url)("../dist/index.cjs");
  const foreign = other.Value.fromText('{"n": 9007199254740993}');

  it("is used by its bytes", () => {
    expect([foreign instanceof Value, Value.isValue(foreign), Value.isValue({})]).toEqual([
      false,
      true,
      false,
    ]);
    expect(Value.from({ foreign }).text()).toBe('{"foreign":{"n": 9007199254740993}}');
    expect(Value.from({ n: 9007199254740993n }).equals(foreign)).toBe(true);
    expect(compileFilter({ n: 9007199254740993n })(foreign)).toBe(true);
    expect(String(new ValueCollection([foreign]).lines())).toBe('{"n": 9007199254740993}\n');
  });

  it("keeps its verdict, and is refused where its bytes are not enough", () => {
    expect(() => Value.from([other.Value.fromText("[[]]", { maxDepth: 1 })])).toThrow(/NOT_JSON.*maxDepth/);
    for (const method of ["all", "first", "entries", "set", "remove"])
      expect(() => compileJsonPath("$.n")[method](foreign, 1)).toThrow(/another loaded copy/);
    expect(() => sourceOf(foreign)).toThrow(/another loaded copy/);
    expect(() => compileFilter({})({ n: 1 })).toThrow(/Expected a Value/);
  });
});
