import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { manifestOf } from "../scripts/workspace.mjs";
import { entryPoints, packages } from "./support/entry-points.js";
import { checkout, install, newProject, packTarballs, run } from "./support/project.js";

const tool = (name: string) => join(checkout, "node_modules/.bin", name);
const CLIENTS = ["ioredis@6", "mongodb@7", "vitest@4", "@types/node@20"];

let tarballs: Record<string, string>;
beforeAll(async () => {
  tarballs = await packTarballs();
});

it.each(packages)("$name is clean under publint and arethetypeswrong", async ({ name }) => {
  expect(await run(checkout, tool("publint"), "run", tarballs[name], "--strict")).toContain("All good");
  if (entryPoints.some(({ entry }) => entry === name))
    expect(await run(checkout, tool("attw"), tarballs[name])).toContain("No problems found");
});

it.each(packages)("$name has the root's version, and the scripts that turbo runs", ({ manifest }) => {
  expect(manifest.version).toBe(manifestOf(".").version);
  expect(Object.keys(manifest.scripts)).toEqual(
    expect.arrayContaining(["build", "test", "typecheck", "lint"]),
  );
  expect(JSON.parse(readFileSync(join(checkout, ".changeset/config.json"), "utf8")).fixed[0]).toContain(
    manifest.name,
  );
});

it("core installs alone, and importing it does nothing", async () => {
  const project = newProject();
  await install(project, tarballs.core);
  const installed = (folder: string) => readdirSync(join(project, folder)).filter((name) => name[0] !== ".");
  expect([installed("node_modules"), installed("node_modules/@dparval")]).toEqual([["@dparval"], ["core"]]);
  const script = `
    const before = Reflect.ownKeys(globalThis).length;
    let compiled = 0;
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (Module, args) => (compiled++, new Module(...args)) });
    const core = require("@dparval/core");
    import("@dparval/core").then(({ Value }) => {
      const atImport = [Reflect.ownKeys(globalThis).length - before, compiled, Value === core.Value];
      console.log([...atImport, core.activeScanner(), compiled].join());
    });`;
  expect(await run(project, process.execPath, "-e", script)).toBe("0,0,true,simd,1");
});

/** A read and an edit, on a Value from each package. `load` writes one import. */
function program(load: (names: string, from: string) => string, packageOf: (name: string) => string): string {
  return `
    ${load("Value", packageOf("core"))}
    ${load("fromRedis", packageOf("redis"))}
    ${load("fromKafka", packageOf("kafka"))}
    ${load("fromExtendedJson", packageOf("mongo"))}
    const bytes = Buffer.from('{"id":9007199254740993,"n":1}');
    for (const value of [Value.fromBytes(bytes), fromRedis(bytes), fromKafka({ value: bytes }), fromExtendedJson(bytes)]) {
      if (!(value instanceof Value)) throw new Error("core was loaded twice");
      value.set("n", (value.get("n")?.asNumber() ?? 0) + 1);
      console.log(value.text());
    }`;
}

const byImport = (names: string, from: string) => `import { ${names} } from "${from}";`;
const byRequire = (names: string, from: string) => `const { ${names} } = require("${from}");`;
const EDITED = Array(4).fill('{"id":9007199254740993,"n":2}').join("\n");

describe.each([
  ["tarballs", () => Object.values(tarballs), (name: string) => `@dparval/${name}`],
  [
    "a git URL",
    () => [`git+${pathToFileURL(checkout)}`],
    (name: string) => `dparval/${name}`.replace("/core", ""),
  ],
])("installed from %s", (_, specifiers, packageOf) => {
  const project = newProject();
  beforeAll(() => install(project, ...specifiers(), ...CLIENTS));

  it.each([
    ["import", "use.mjs", byImport, []],
    ["require", "use.cjs", byRequire, []],
    ["require, of the CommonJS build", "use.cjs", byRequire, ["--no-experimental-require-module"]],
  ])("the packages work by %s", async (_, file, load, flags) => {
    writeFileSync(join(project, file), program(load, packageOf));
    expect(await run(project, process.execPath, ...flags, file)).toBe(EDITED);
  });

  it("the command filters a gzipped file that is larger than its heap", async () => {
    const record = (n: number) => `{"n":${n},"qty":{"$numberInt":"${n}"},"pad":"${"x".repeat(200)}"}\n`;
    const megabyte = gzipSync(Array.from({ length: 4300 }, (_, n) => record(n)).join(""));
    for (let i = 0; i < 200; i++) appendFileSync(join(project, "large.jsonl.gz"), megabyte);
    const dparval = (...args: string[]) =>
      run(
        project,
        "env",
        "NODE_OPTIONS=--max-old-space-size=32",
        "node_modules/.bin/dparval",
        "large.jsonl.gz",
        ...args,
      );
    expect(await dparval("n", "--where", '{"n":7}')).toBe(Array(200).fill(7).join("\n"));
    expect(await dparval("--mongo", "--count", "--where", '{"qty":7}')).toBe("200");
    // These need the worker's file, and the command's own dependencies.
    expect(await dparval("--threads", "2", "--where", '{"n":7}', "--select", '{"n":"n"}', "--csv")).toBe(
      ["n", ...Array(200).fill(7)].join("\r\n"),
    );
  });

  it.each(entryPoints)("$entry has all its exports, by import and by require", async ({ entry, built }) => {
    const namesBy = (load: string, ...flags: string[]) =>
      run(
        project,
        process.execPath,
        ...flags,
        "-e",
        `Promise.resolve(${load}).then((all) => console.log(Object.keys(all).sort().join()))`,
      );
    const expected = await namesBy(`import("${pathToFileURL(built)}")`);
    expect(expected).not.toBe("");
    expect(await namesBy(`import("${packageOf(entry)}")`)).toBe(expected);
    expect(await namesBy(`require("${packageOf(entry)}")`)).toBe(expected);
    // The conformance suite needs vitest, which has no CommonJS build.
    if (entry !== "testkit")
      expect(await namesBy(`require("${packageOf(entry)}")`, "--no-experimental-require-module")).toBe(
        expected,
      );
  });

  it.each(["m", "c"])("the packages work from a strict .%sts file", async (kind) => {
    const misuse =
      "// @ts-expect-error: this is no error if the types are missing\nconst wrong: number = Value.from(1).text();";
    // Under `strict`, an import without types is an error.
    const types = entryPoints.map(
      ({ entry }, i) => `export type Entry${i} = typeof import("${packageOf(entry)}");`,
    );
    writeFileSync(
      join(project, `typed.${kind}ts`),
      [program(byImport, packageOf), misuse, ...types].join("\n"),
    );
    await run(
      project,
      tool("tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--lib",
      "esnext",
      "--types",
      "node",
      "--skipLibCheck",
      `typed.${kind}ts`,
    );
    expect(await run(project, process.execPath, `typed.${kind}js`)).toBe(EDITED);
  });
});

it("the testkit's servers import without vitest", async () => {
  const project = newProject();
  await install(project, tarballs.core, tarballs.testkit);
  expect(readdirSync(join(project, "node_modules"))).not.toContain("vitest");
  expect(
    await run(project, process.execPath, "-p", 'typeof require("@dparval/testkit/servers").startRedis'),
  ).toBe("function");
});

it("pnpm installs core from its folder in a git repository", async () => {
  const project = newProject();
  const commit = await run(checkout, "git", "rev-parse", "HEAD");
  const url = `git+${pathToFileURL(checkout)}#${commit}&path:packages/core`;
  writeFileSync(join(project, "pnpm-workspace.yaml"), "dangerouslyAllowAllBuilds: true\n");
  await run(project, "npx", "--yes", "pnpm@10.34.10", "add", url);
  expect(
    await run(
      project,
      process.execPath,
      "-p",
      'require("@dparval/core").Value.fromText("[7]").get("0").text()',
    ),
  ).toBe("7");
});
