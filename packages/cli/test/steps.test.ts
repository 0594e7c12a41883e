import { expect, it } from "vitest";
import { dparval, jsonLines, printed, save } from "./support.js";

it.each([
  [
    '{"a":1}',
    ["--set", "b.c=9007199254740993.10", "--set", 'a="x=1"'],
    '{"a":"x=1","b":{"c":9007199254740993.10}}',
  ],
  ['[{"k":1,"v":0},{"k":2,"v":0}]', ["--set", "$[?@.k==2].v=true"], '[{"k":1,"v":0},{"k":2,"v":true}]'],
  ['{"a":1}', ["--set", "__proto__=2"], '{"a":1,"__proto__":2}'],
  ['{"a":1, "b":[{"c":1}],"d":1.0}', ["--remove", "a", "--remove", "$.b[*].c"], '{"b":[{}],"d":1.0}'],
  ['{"u":{"pin":[1]},"u.pin":2}', ["--redact", "u.pin"], '{"u":{"pin":"***"},"u.pin":"***"}'],
  [
    '{"h":{"X-TOKEN":1},"b":"{\\"token\\":2}"}',
    ["--redact-keys", "token"],
    '{"h":{"X-TOKEN":"***"},"b":"{\\"token\\":\\"***\\"}"}',
  ],
  [
    '"a@b.org 10.0.0.1:80 ORD-7 ord-8"',
    ["--mask", "email", "--mask", "ip", "--mask-pattern", "ORD\\-\\d"],
    '"*** ***:80 *** ord-8"',
  ],
  ['"Zoë 1"', ["--mask-pattern", "\\p{L}+"], '"*** 1"'],
  ['{"a":1,"msg":2,"z":3}', ["--rename", "msg=message"], '{"a":1,"message":2,"z":3}'],
  [
    '{"a":"s","k":1}',
    [
      "--select",
      '{"x":"b","k":"k"}',
      "--rename",
      "a=b",
      "--redact",
      "a",
      "--set",
      "k=2",
      "--where",
      '{"k":1}',
    ],
    '{"x":"***","k":2}',
  ],
])("runs the steps (%#)", async (record, args, result) => {
  expect(await dparval(record, ...args)).toEqual(printed(`${result}\n`));
});

it("reports a record that a step fails on, and never prints or counts it", async () => {
  const content = jsonLines({ a: 1 }, { a: 2, b: "secret" }, { a: 3 });
  const stderr = expect.stringMatching(/^data: line 2: [^\n]*\n$/);
  expect(await dparval(content, "--rename", "a=b")).toEqual({
    status: 1,
    stdout: '{"b":1}\n{"b":3}\n',
    stderr,
  });
  expect(await dparval(content, "--rename", "a=b", "--count")).toEqual({ status: 1, stdout: "2\n", stderr });
});

it("names each target that matched in no record of any file", async () => {
  save({ other: '{"pin":1}' });
  const targets = ["--redact", "$..emial", "--redact", "pin", "--redact-keys", "tokn", "--remove", "x"];
  expect(await dparval('{"email":1}', "other", ...targets, "--rename", "y=z")).toEqual({
    status: 0,
    stdout: '{"email":1}\n{"pin":"***"}\n',
    stderr: ["remove x", "redact $..emial", "redact /tokn/i", "rename y"]
      .map((target) => `warning: ${target} matched in no record\n`)
      .join(""),
  });
  expect((await dparval('{"a":1}{}', "--remove", "a", "--where", '{"a":null}')).stderr).toBe(
    "warning: remove a matched in no record that --where kept\n",
  );
});

it("takes the steps from a module, before PATH and for --csv and --count-by", async () => {
  save({
    "steps.mjs": `export default {
      where: (record) => record.has("n"),
      set: { n: (n) => n.asNumber() * 2 },
      select: { twice: "n" },
    }`,
  });
  const content = jsonLines({ n: 1 }, {}, { n: 1 });
  const withModule = (...args: string[]) => dparval(content, "--transform", "steps.mjs", ...args);
  expect(await withModule()).toEqual(printed('{"twice":2}\n{"twice":2}\n'));
  expect(await withModule("twice")).toEqual(printed("2\n2\n"));
  expect(await withModule("--csv")).toEqual(printed("twice\r\n2\r\n2\r\n"));
  expect(await withModule("--count-by", "twice")).toEqual(printed('{"value":2,"count":2}\n'));
});

it.each([
  ["export const steps = {}", "must export the steps themselves"],
  ["export default { redcat: [] }", "no step redcat"],
  ["export default {", "--transform: bad.mjs: SyntaxError"],
  ["export default { set: { a() { throw new Error('no key'); } } }", "data: line 1: no key"],
])("says what is wrong with the module %s", async (source, message) => {
  save({ "bad.mjs": source });
  expect(await dparval('{"a":1}', "--transform", "bad.mjs")).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
