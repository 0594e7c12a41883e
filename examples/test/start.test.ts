import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect, it } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "dparval-start-"));
afterAll(() => rmSync(folder, { recursive: true }));

function start(content: string | Buffer | undefined, ...args: string[]) {
  if (content !== undefined) writeFileSync(join(folder, "data.json"), content);
  const script = fileURLToPath(new URL("../start.ts", import.meta.url));
  // Reading extra certificates would slow each start.
  const env = { ...process.env, INIT_CWD: folder, NODE_EXTRA_CA_CERTS: undefined };
  return spawnSync(process.execPath, ["--import", "tsx", script, ...args], { encoding: "utf8", env });
}

const lines = '{"id":9007199254740993,"city":"Köln"}\n{"id":9007199254740992,"city":"Paris"}\n{"id":3}\n';

it("gives a tour", () => {
  const { status, stdout } = start(undefined);
  expect(stdout).toMatch(
    /kept 22500 of them.*user0@example.com.*"sent to \*\*\*".*dparval +[\d.]+ ms +\(simd scanner\).*JSON\.parse +[\d.]+ ms/s,
  );
  expect(status).toBe(0);
});

it.each([
  ['\ufeff{\r\n  "a": [{ "b": 1.10 }]\r\n}', ["a.0.b"], "1.10\n"],
  ['[{"t":"a","id":1},{"t":"b","id":2}]', ["id", "--elements", "--where", '{"t":"b"}'], "2\n"],
  [lines, ["city"], '"Köln"\n"Paris"\n'],
  [Buffer.from(`\ufeff${lines}`, "utf16le"), ["/city", "--where", '{"id":9007199254740993}'], '"Köln"\n'],
])("prints values from a file (%#)", (content, args, stdout) => {
  expect(start(content, "data.json", ...args)).toMatchObject({ status: 0, stdout, stderr: "" });
});

it.each([
  [undefined, ["missing.json", "a"], "missing.json: no such file"],
  ['[{"id":1}]', ["data.json", "id"], "--elements reads each"],
  ["", ["data.json", "a"], "data.json: the file is empty"],
  [lines, ["data.json", "town"], "data.json: town is not defined"],
  [lines, ["data.json", "--where", '{"id":0}'], "no record matches"],
  [lines, ["data.json", "--where", "{id:0}"], "a key needs double quotes"],
  ['{\n  "a": 1,\n}', ["data.json", "a"], "line 2, column 9: trailing comma"],
  [Buffer.from(lines.split("\n")[0], "latin1"), ["data.json", "city"], "line 1, column 33: not UTF-8"],
])("fails with one line (%#)", (content, args, message) => {
  const { status, stdout, stderr } = start(content, ...args);
  expect([status, stdout, stderr.split("\n")]).toEqual([1, "", [expect.stringContaining(message), ""]]);
});
