import { expect, it } from "vitest";
import { dparval, jsonLines, printed, save, shell } from "./support.js";

const linesOf = (...lines: string[]) => `${lines.join("\n")}\n`;

it("counts each distinct value, however it is spelled, with the most frequent first", async () => {
  const values = [
    '"é"',
    "1.0",
    '"1"',
    "null",
    '{"a":1,"b":[2]}',
    '"\\u00e9"',
    "10e-1",
    "1",
    '{"b": [2.0],"a":1}',
  ];
  const large = ["9007199254740993", "9007199254740992"];
  const content = linesOf("{}", ...[...values, ...large].map((value) => `{"k":${value}}`), "7");
  expect(await dparval(content, "--count-by", "k")).toEqual(
    printed(
      linesOf(
        '{"value":1.0,"count":3}',
        '{"count":2}',
        '{"value":"é","count":2}',
        '{"value":{"a":1,"b":[2]},"count":2}',
        ...['"1"', "null", ...large].map((value) => `{"value":${value},"count":1}`),
      ),
    ),
  );
});

it("counts what the steps and the selection leave", async () => {
  const content = jsonLines({ tags: ["a", "b"], pin: 1 }, { tags: ["b"], pin: 2 });
  expect(await dparval(content, "--redact", "pin", "--count-by", "pin")).toEqual(
    printed(jsonLines({ value: "***", count: 2 })),
  );
  expect(await dparval(content, "--select", "$.tags[*]", "--count-by", "")).toEqual(
    printed(jsonLines({ value: "b", count: 2 }, { value: "a", count: 1 })),
  );
});

it("lists each path with its types, and counts records", async () => {
  const content = linesOf('{"a":[{"b":1},{"b":null}],"x.\\"y":true}', '{"a":"s","__proto__":{"0":1}}');
  const fields = [
    { path: "$.a", types: ["array", "string"], count: 2 },
    { path: "$.a[*]", types: ["object"], count: 1 },
    { path: "$.a[*].b", types: ["null", "number"], count: 1 },
    { path: '$["x.\\"y"]', types: ["boolean"], count: 1 },
    { path: "$.__proto__", types: ["object"], count: 1 },
    { path: '$.__proto__["0"]', types: ["number"], count: 1 },
  ];
  expect(await dparval(content, "--fields")).toEqual(printed(jsonLines(...fields)));
  expect(await dparval(content, "--select", fields[3].path)).toEqual(printed("true\n"));
  expect(await dparval("1\n", "--fields")).toEqual(
    printed(jsonLines({ path: "$", types: ["number"], count: 1 })),
  );
});

it("writes RFC 4180, with the shape's keys in their order", async () => {
  const content = linesOf(
    '{"a":"x,\\"y\\"","b":-1.50e3,"c":{"k":[1]}}',
    '{"a":"l1\\nl2","b":null}',
    '{"b":9007199254740993,"c":true}',
  );
  expect(await dparval(content, "--csv", "--select", '{"a.a":"a","2024":"b","c,":"c"}')).toEqual(
    printed('a.a,2024,"c,"\r\n"x,""y""",-1.50e3,"{""k"":[1]}"\r\n"l1\nl2",,\r\n,9007199254740993,true\r\n'),
  );
});

it("keeps a formula as text, and an empty row as a row", async () => {
  const formulas = ["=A1", "+1", "-2+3", "@SUM(1)", "\tx", " =1", "＝1"];
  const content = jsonLines(...[...formulas, "\r=1", "a=1", "", null].map((a) => ({ a })));
  expect(await dparval(content, "--csv", "--select", '{"=h":"a"}')).toEqual(
    printed(["'=h", ...formulas.map((text) => `'${text}`), `"'\r=1"`, "a=1", '""', '""', ""].join("\r\n")),
  );
});

it("stops reading at the limit, so later records and files do not matter", async () => {
  const content = `${jsonLines({ a: [1, 2] }, {}, { a: [3, 4] })}broken\n`;
  expect(await dparval(content, "missing", "data", "--select", "$.a[*]", "--limit", "3")).toEqual(
    printed("1\n2\n3\n"),
  );
  expect(await dparval(content, "--count", "--limit", "3")).toEqual(printed("3\n"));
  expect(await dparval("1\n2\n", "data", "--limit", "3")).toEqual(printed("1\n2\n1\n"));
  expect(await shell("yes 1 | dparval - --limit 2")).toMatchObject({ status: 0, stdout: "1\n1\n" });
});

it("escapes control characters on a terminal, and only there", async () => {
  const text = "\x1b]0;title\x07\x9b2J\x7f\rx\ty";
  expect(await dparval(JSON.stringify(text), "--raw")).toEqual(printed(`${text}\n`));
  expect((await shell("script -qec 'dparval data --raw' /dev/null")).stdout).toBe(
    "\\u001b]0;title\\u0007\\u009b2J\\u007f\\u000dx\ty\r\n",
  );
});

it("shows the progress of all the files on a terminal", async () => {
  save({
    a: '{"a":1}',
    b: '{"b":1}'.padEnd(13),
    c: "{}".padEnd(20),
    "slow.mjs":
      "export default { set: { a() { for (const end = Date.now() + 1100; Date.now() < end; ); return 1; } } }",
  });
  const { stdout } = await shell("script -qec 'dparval a b c --transform slow.mjs --count' /dev/null");
  expect(stdout).toContain("0 MB read (50%), 1 found");
  expect(stdout.endsWith("\r\x1b[K3\r\n")).toBe(true);
});
