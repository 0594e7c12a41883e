import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { BSON, Long } from "mongodb";
import { describe, expect, it } from "vitest";
import { command, dparval, execute, folder, pathOf, printed, run, save, shell } from "./support.js";

const ann = '{"id":9007199254740993, "user":{"name":"Ann\\n","email":"a@x"},"tags":["x","y"],"n":1.0}';
const bob = '{"id":2,"user":{"name":"Bob","email":"b@x"},"tags":[],"n":7}';
const lines = `${ann}\n${bob}\n`;

it.each([
  [lines, [], lines],
  [lines, ["--where", '{"n":{"$gt":5}}'], `${bob}\n`],
  [lines, ["user.name", "--raw"], "Ann\n\nBob\n"],
  [lines, ["--raw", "n"], "1.0\n7\n"],
  [lines, ["--select", "$.tags[*]"], '"x"\n"y"\n'],
  [lines, ["user", "--select", '{"to":"email"}'], '{"to":"a@x"}\n{"to":"b@x"}\n'],
  [lines, ["--redact", "$..email", "--redact", "$.id"], lines.replace(/"\w@x"|(?<="id":)\d+/g, '"***"')],
  [
    lines,
    ["--select", '{"e":"user.email"}', "--redact", "$..email", "--where", '{"user.email":"b@x"}'],
    '{"e":"***"}\n',
  ],
  [lines, ["--where", '{"n":{"$gt":5}}', "--where", '{"id":{"$gt":1}}'], `${bob}\n`],
  [lines, ["--select", "$.user"], '{"name":"Ann\\n","email":"a@x"}\n{"name":"Bob","email":"b@x"}\n'],
  [lines, ["tags", "--select", "$[0]"], '"x"\n'],
  [lines, ["--select", "$"], lines],
  [
    '[]\n["],\\"\\\\", [1, {"a":","}],[]]\n[]\n[7]',
    ["--select", "$[*]"],
    '"],\\"\\\\"\n[1, {"a":","}]\n[]\n7\n',
  ],
  ['""\n{"a":"b"}\n"é"', ["--raw"], '\n{"a":"b"}\né\n'],
  [lines, ["--redact", "$"], '"***"\n"***"\n'],
  ['{"a":{}}\n{"a":[]}\n{}\n{"a":"{"}', ["a"], '{}\n[]\n"{"\n'],
  ['{\n  "a": [1, 2]\n}', ["--select", "$.a"], "[1, 2]\n"],
  [lines, ["--count"], "2\n"],
  [lines, ["--where", "{}"], lines],
  [lines, ["--count", "--select", "$..*"], "14\n"],
  [lines, ["--count", "tags.1"], "1\n"],
  [lines, ["--count", "--where", '{"n":0}'], "0\n"],
  [`[${ann},\n${bob}]`, ["--elements"], lines],
  [`{"meta":1,"data":[${ann}]}{"data":{"k":${bob}}}`, ["--at", "data"], lines],
  ['{\n  "a": [1, 2]\n}', [], '{"a":[1,2]}\n'],
  [Buffer.concat([gzipSync(`${ann}\n`), gzipSync(bob)]), [], lines],
])("prints results (%#)", async (content, args, stdout) => {
  expect(await dparval(content, ...args)).toEqual({ status: 0, stdout, stderr: "" });
});

it("reads standard input, gzipped or not", async () => {
  for (const input of [lines, gzipSync(lines)])
    expect(await shell("dparval - n", input)).toEqual({ status: 0, stdout: "1.0\n7\n", stderr: "" });
});

it("prints a result before more input comes, and ends quietly on a closed pipe", async () => {
  const child = spawn(process.execPath, [command, "-", "n"]);
  const stderr = child.stderr.toArray();
  child.stdin.write(`${bob}\n`);
  expect(String(await once(child.stdout, "data"))).toBe("7\n");
  child.stdout.destroy();
  await once(child.stdout, "close");
  child.stdin.write(`${bob}\n`);
  expect([await once(child, "exit"), await stderr]).toEqual([[0, null], []]);
});

it("reports each broken record with its line, and prints the good ones", async () => {
  expect(await dparval(`${ann}\n{"email":"c@x"\n${bob}\noops`, "user.email", "--redact", "$..email")).toEqual(
    {
      status: 1,
      stdout: '"***"\n"***"\n',
      stderr: expect.stringMatching(
        /^data: Invalid JSON at line 2, .*cut short\ndata: Invalid JSON at line 4, .*\n$/,
      ),
    },
  );
  const { status, stdout, stderr } = await dparval(`${"a,b\n".repeat(150)}1\n`, "--count");
  expect([status, stdout, stderr.split("\n").slice(100)]).toEqual([
    1,
    "1\n",
    ["data: 50 more broken records are not shown", ""],
  ]);
});

it("prints what a gzip file holds up to where it was cut off", async () => {
  const { status, stdout, stderr } = await dparval(gzipSync(lines.repeat(3000)).subarray(0, -4), "n");
  expect([status, stdout.length, stderr]).toEqual([
    1,
    18_000,
    expect.stringContaining("gzip data is damaged or cut short"),
  ]);
});

it.each([1, 512, 40_000])(
  "allows %i NULs after gzip data, but never hides what follows them",
  async (count) => {
    const member = gzipSync(lines);
    const padded = Buffer.concat([member, Buffer.alloc(count)]);
    expect(await dparval(padded)).toEqual({ status: 0, stdout: lines, stderr: "" });
    expect(await dparval(Buffer.concat([padded, member]))).toEqual({
      status: 1,
      stdout: lines,
      stderr: "data: the gzip data is followed by something else, which was not read\n",
    });
  },
);

it.each([
  [["$.tags[*]"], "is not defined (for a JSONPath, use --select '$.tags[*]')"],
  [["tags[0]"], "use --select '$.tags[0]'"],
  [[".user.name"], "a path has no leading dot: user.name"],
  [["/~"], "PATH: "],
  [["--select", "$.nope"], "data: nothing matches $.nope"],
  [["--select", "$.["], "--select: "],
  [["--select", "user.name"], "--select takes a JSONPath, which starts with $"],
  [["--redact", "$.["], "redact > $.[: "],
  [["--remove", "tags[*]"], "$.tags[*]"],
  [["--set", "env=prod"], `as in --set 'env="prod"'`],
  [["--set", "a=1", "--set", "a=2"], "--set is given twice for a"],
  [["--rename", "id"], "--rename takes PATH=KEY"],
  [["--mask", "phone"], "use --mask-pattern"],
  [["--mask-pattern", "("], "--mask-pattern: "],
  [["--redact-keys", "("], "--redact-keys: "],
  [["--csv"], "--csv takes its columns from a shape"],
  [["--csv", "--select", "$.id"], "--csv takes its columns from a shape"],
  [["--count", "--fields"], "either --count or --fields"],
  [["--limit", "0"], "--limit takes a whole number"],
  [["--threads", "1.5"], "--threads takes a whole number"],
  [["--transform", "a.mjs", "--mask", "ip"], "--transform takes the place of --mask"],
  [["--transform", "none.mjs"], "--transform: none.mjs: no such file"],
  [["-", "-"], "only once"],
  ...["at", "count-by", "limit", "threads", "transform"].map((name) => [
    [`--${name}`, "1", `--${name}`, "2"],
    `--${name} may be given only once`,
  ]),
  [["--where", '{"n":{"$near":1}}'], "--where: "],
  [["--at", "data", "--elements"], "either --elements or --at"],
  [["--select", "$.a", "--select", "$.b"], "only once"],
  [["--wher", "{}"], "Unknown option '--wher'"],
  [["user.name", "--where", '{"n":0}'], 'no record matches {"n":0}'],
  [["tags.0", "--where", '{"n":7}'], "no record that matches has tags.0"],
])("fails with one line for %j", async (args, message) => {
  const { status, stdout, stderr } = await dparval(lines, ...args);
  expect([status, stdout, stderr.split("\n")]).toEqual([1, "", [expect.stringContaining(message), ""]]);
});

it.each([
  [["--where", '{"n":7}', "--count"], 0],
  [["--select", '{"n":"n"}', "--csv"], 0],
  [["--count-by", "n"], 0],
  [["n"], 1],
])("points to --elements where %j names fields of a file that is one array", async (args, status) => {
  expect(await dparval(`\ufeff [${bob}]`, ...args)).toMatchObject({
    status,
    stderr: expect.stringContaining("--elements"),
  });
});

it("names the keys that a document has instead of --at", async () => {
  expect((await dparval('{"items":[]}', "--at", "data")).stderr).toContain('the root has the keys "items"');
});

it("has --help and --version", async () => {
  const { version } = JSON.parse(readFileSync(pathOf("../package.json"), "utf8"));
  expect(await run("--version")).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  const { status, stdout } = await run("--help");
  expect([status, stdout.split("\n").filter((line) => line.length > 80)]).toEqual([0, []]);
  expect(stdout.split("\n").length).toBeLessThanOrEqual(24);
  expect(stdout).toMatch(/^Usage: dparval FILE.*Examples:(\n {2}dparval [^\n]+){3}\n$/s);
  save({
    "logs/a.jsonl.gz": gzipSync('{"token":1}'),
    "events.jsonl": '{"type":"order"}',
    "dump.json": '{"data":[{"id":1}]}',
  });
  expect(await shell(stdout.split("Examples:")[1])).toEqual(
    printed('{"token":"***"}\n{"count":1}\nid,name\r\n1,\r\n'),
  );
  expect(await run()).toMatchObject({ status: 1, stderr: expect.stringContaining("Usage") });
});

it.each([
  ['{"log.level":"info"}', "log.level", "/log.level"],
  ['{"log":{"level":"info"}}\n{"log.level":"info"}', "log.level", "/log.level"],
  ['{"labels":{"app.io/name":"info"}}', "labels.app.io/name", "/labels/app.io~1name"],
])("gives the pointer for a key with dots (%#)", async (content, name, pointer) => {
  expect(await dparval(content, "--where", `{"${name}":"info"}`, "--count")).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining(`write "${pointer}"`),
  });
  expect(await dparval(content, "--where", `{"${pointer}":"info"}`, "--count")).toEqual(printed("1\n"));
});

it.each([
  [["--count-by", "log.level"], "", "/log.level"],
  [["--select", '{"a":{"b":"$.log.level"}}'], '{"a":{"b":1}}\n', "/log.level"],
  [["log.level"], "1\n", "/log.level"],
  [["x", "--select", '{"a":"y.z"}'], "", "/y.z"],
])("gives it where %j would find nothing", async (args, stdout, pointer) => {
  expect(await dparval('{"log":{"level":1}}\n{"log.level":2,"x":{"y.z":3}}\n', ...args)).toEqual({
    status: 1,
    stdout,
    stderr: expect.stringContaining(`write "${pointer}"`),
  });
});

it("lets a key with dots be if --where drops its record, has both, or the shape names it too", async () => {
  const content = '{"a":{"b":1},"a.b":0,"c.d":2}\n{"a.b":3}\n';
  const shape = '{"x":"a.b","y":"c.d","z":"/c.d"}';
  expect(await dparval(content, "--where", '{"/c.d":2}', "--select", shape)).toEqual(
    printed('{"x":1,"z":2}\n'),
  );
});

describe("Extended JSON", () => {
  const exported = '{"qty":{"$numberInt":"9"}}\n{"qty":{"$numberLong":"7"},"name":"seven"}\n';
  const notNine = ["--where", '{"qty":{"$ne":9}}'];
  const dump = Buffer.concat(
    [9, Long.fromInt(7)].map((qty) =>
      BSON.serialize({ qty, name: qty === 9 ? "nine" : "seven", list: [qty] }),
    ),
  );

  it.each([
    [exported, '{"qty":{"$ne":9}}'],
    [Buffer.from(`\ufeff${exported}`, "utf16le"), '{"qty":9}'],
    ['{"a":{"b":[{ "\\u0024numberInt":"9"}]}}', '{"$or":[{"x":1},{"a.b":{"$gt":1}}]}'],
    ['{"a":[{"b":{"$numberInt":"9"}}]}', '{"a":{"$elemMatch":{"b":9}}}'],
    ['{"a":{"b":{"$numberInt":"9"}}}', '{"a":{"b":9}}'],
  ])("stops a filter that compares a wrapper without --mongo (%#)", async (content, where) => {
    expect(await dparval(content, "--where", where, "--count")).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^data: line 1: .*\$numberInt.*--mongo\n$/),
    });
  });

  it("stops after the records before the wrapper, and reads no other file", async () => {
    save({ plain: '{"qty":1}\n' });
    expect(await dparval(`{"qty":2}\n${exported}{"qty":3}\n`, "plain", ...notNine)).toMatchObject({
      status: 1,
      stdout: '{"qty":2}\n',
    });
  });

  it.each(['{"name":"seven"}', '{"qty.$numberLong":"7"}', '{"qty":{"$ne":null},"name":{"$exists":true}}'])(
    "lets %s be, which compares no wrapper",
    async (where) => expect(await dparval(exported, "--where", where, "--count")).toEqual(printed("1\n")),
  );

  it("is left alone without a filter, and so are other dollar signs", async () => {
    expect((await dparval(exported)).stderr).toBe("");
    const others = JSON.stringify({ $ref: "$oid", price: "$5", text: '{"$oid":"1"}' });
    expect((await dparval(others, ...notNine)).stderr).toBe("");
  });

  it.each([
    [exported, notNine],
    [Buffer.from(`\ufeff${exported}`, "utf16le"), notNine],
    [dump, ["--where", '{"qty":{"$lt":{"$numberDouble":"8"}}}']],
    [gzipSync(dump), notNine],
  ])("is compared by type with --mongo (%#)", async (content, args) => {
    expect(await dparval(content, "--mongo", "name", ...args)).toEqual({
      status: 0,
      stdout: '"seven"\n',
      stderr: "",
    });
  });

  it("runs the steps on a dump, after comparing by BSON type", async () => {
    const steps = ["--where", '{"qty":{"$type":"long"}}', "--remove", "list", "--rename", "name=n"];
    expect(await dparval(dump, "--mongo", ...steps)).toEqual(printed('{"qty":7,"n":"seven"}\n'));
  });

  it("counts equal values as one, and takes the wrappers off in CSV", async () => {
    const id = "507f1f77bcf86cd799439011";
    const values = [
      ...['{"$numberInt":"-1"}', '{"$numberDecimal":"-1.0"}', "-1"],
      ...['{"$date":"1970-01-01T00:00:00Z"}', '{"$date":{"$numberLong":"0"}}'],
      ...[`{"$oid":"${id}"}`, `"${id}"`, '{"$numberDouble":"NaN"}', "null"],
    ];
    const content = values.map((value) => `{"v":${value}}\n`).join("");
    const counts = [["-1", 3], [values[3], 2], ...values.slice(5).map((value) => [value, 1])];
    expect(await dparval(content, "--mongo", "--count-by", "v")).toEqual(
      printed(counts.map(([value, count]) => `{"value":${value},"count":${count}}\n`).join("")),
    );
    const date = "1970-01-01T00:00:00.000Z";
    const rows = ["v", "-1", "-1.0", "-1", date, date, id, id, '"{""$numberDouble"":""NaN""}"', '""'];
    expect(await run("data", "--mongo", "--select", '{"v":"v"}', "--csv")).toEqual(
      printed(`${rows.join("\r\n")}\r\n`),
    );
  });

  it("takes --at in a dump", async () => {
    expect((await dparval(dump, "--mongo", "--at", "list", "--count")).stdout).toBe("2\n");
  });

  it("loses only the record that has a malformed wrapper, or is cut off", async () => {
    expect(
      await dparval(`{"qty":{"$numberInt":"x"}}\n${exported}`, "--mongo", "--count", ...notNine),
    ).toEqual({
      status: 1,
      stdout: "1\n",
      stderr: expect.stringMatching(/^data: line 1: .*qty/),
    });
    expect(await dparval(dump.subarray(0, -3), "--mongo", "qty")).toMatchObject({
      status: 1,
      stdout: "9\n",
    });
  });

  it("points to --mongo for BSON, and says what to install", async () => {
    expect((await dparval(dump)).stderr).toMatch(/BSON.*--mongo/);
    mkdirSync(join(folder, "node_modules/@dparval"), { recursive: true });
    symlinkSync(pathOf("../../core"), join(folder, "node_modules/@dparval/core"));
    cpSync(pathOf("../dist"), join(folder, "alone"), { recursive: true });
    expect((await execute(process.execPath, ["alone/dparval.mjs", "data", "--mongo"])).stderr).toContain(
      "npm install @dparval/mongo mongodb",
    );
  });
});
