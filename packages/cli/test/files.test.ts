import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import zlib, { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { framed } from "../src/input/zstd-frames.js";
import { command, dparval, folder, jsonLines, printed, run, save, shell } from "./support.js";

const a = jsonLines({ n: 1, user: "u" }, { n: 2 });
const b = '{"n":3}';
beforeAll(() =>
  save({ "a.jsonl": a, "b.jsonl": b, "b.gz": gzipSync(b), empty: "", "user/x": "", bad: "1\n{" }),
);

it("reads files in turn, compressed or not", async () => {
  expect(await run("a.jsonl", "b.jsonl", "--count")).toEqual(printed("3\n"));
  expect(await shell("dparval b.gz empty - b.jsonl a.jsonl n", '{"n":9}')).toEqual(
    printed("3\n9\n3\n1\n2\n"),
  );
});

it("names each file that fails, and reads the others", async () => {
  save({ cut: gzipSync(a).subarray(0, -2) });
  const { status, stdout, stderr } = await run("none", "user", "cut", "bad", "b.jsonl", "--count");
  expect([status, stdout, ...stderr.split("\n")]).toEqual([
    1,
    "4\n",
    "none: no such file",
    "user: a folder; name the files in it, as in user/*",
    expect.stringMatching(/^cut: the gzip data is damaged/),
    expect.stringMatching(/^bad: Invalid JSON at line 2/),
    "",
  ]);
});

it.each(["dparval user/ --count", "dparval - < user"])(
  "says what to do about a folder: %s",
  async (script) => {
    expect(await shell(script)).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("name the files in it"),
    });
  },
);

it("takes the last argument for PATH if no file has that name", async () => {
  expect(await run("a.jsonl", "user")).toEqual(printed('"u"\n'));
  expect(await run("a.jsonl", "user", "--where", '{"n":2}', "--count")).toEqual(printed("0\n"));
  expect(await run("a.jsonl", "m", "--rename", "n=m", "--count")).toEqual(printed("2\n"));
});

it.each([[[]], [["--count"]], [["--count", "--where", '{"n":0}']]])(
  "fails if no record has it either: %j",
  async (args) => {
    expect(await run("a.jsonl", "b.jsonl", "c.jsonl", ...args)).toEqual({
      status: 1,
      stdout: "",
      stderr: "c.jsonl is not defined (no file has that name either)\n",
    });
  },
);

it.each([
  "dparval b.jsonl a.jsonl >> a.jsonl",
  "dparval - < a.jsonl >> a.jsonl",
  "ln -s a.jsonl link; dparval link >> a.jsonl",
])("refuses to read its own output: %s", async (script) => {
  expect(await shell(`ulimit -f 100; ${script}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("also the output"),
  });
  expect(readFileSync(join(folder, "a.jsonl"), "utf8")).toBe(a);
});

it("says so when the output cannot be written", async () => {
  expect(await shell("dparval a.jsonl b.jsonl > /dev/full")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^standard output: ENOSPC[^\n]*\n$/),
  });
});

it.each([
  ["its reader is done", [], String],
  ["it has reached its limit", ["--limit", "2"], String],
  ["it has reached its limit in gzip data", ["--limit", "2"], gzipSync],
])("ends while a FIFO is still open, once %s", async (_, args, encode) => {
  await shell("rm -f fifo; mkfifo fifo");
  const fifo = openSync(join(folder, "fifo"), "r+");
  const child = spawn(process.execPath, [command, "fifo", ...args], { cwd: folder });
  writeSync(fifo, encode("1\n"));
  expect(String(await once(child.stdout, "data"))).toBe("1\n");
  if (args.length === 0) await once(child.stdout.destroy(), "close");
  writeSync(fifo, encode("2\n"));
  expect(await once(child, "exit")).toEqual([0, null]);
  closeSync(fifo);
});

it.each([
  ["CRLF and a byte order mark", `\ufeff${a.replaceAll("\n", "\r\n")}\r\n`],
  ["UTF-16", Buffer.from(`\ufeff${a.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16 and gzip", gzipSync(Buffer.from(`\ufeff${a}`, "utf16le"))],
])("reads %s like a clean file, in each file", async (_, content) => {
  expect(await dparval(content, "data")).toEqual(printed(a + a));
});

it.each([
  ["dparval data", "junk", "followed by something else"],
  ["cat data | dparval - --threads 2", "junk".repeat(50_000), "followed by something else"],
  ["dparval data", "\n", "damaged or cut short"],
  ["dparval data", "\x1f\x8bjunk", "damaged or cut short"],
])("prints every record before the junk after gzip data (%#)", async (script, junk, problem) => {
  const content = jsonLines(...Array.from({ length: 20_000 }, (_, n) => ({ n })));
  save({ data: Buffer.concat([gzipSync(a), gzipSync(content.trim()), Buffer.from(junk, "latin1")]) });
  expect(await shell(script)).toEqual({
    status: 1,
    stdout: a + content,
    stderr: expect.stringMatching(new RegExp(`^[a-z ]+: the gzip data is ${problem}.*\n$`)),
  });
});

describe("zstd", () => {
  const hasZstd = "createZstdDecompress" in zlib;
  // `1\n` as a raw block with a checksum; 4 spaces as a repeated byte, then `2\n`; and a frame to skip.
  const frames = [
    "28b52ffd0458110000310a4f665130",
    "28b52ffd200622000020110000320a",
    "502a4d180200000028b5",
  ].map((hex) => Buffer.from(hex, "hex"));
  const all = Buffer.concat([frames[2], ...frames, frames[0]]);

  it("reads every frame, or gives the pipe to use where Node cannot", async () => {
    expect(await dparval(all)).toEqual(
      hasZstd
        ? printed("1\n2\n1\n")
        : { status: 1, stdout: "", stderr: expect.stringContaining("zstd -dc data | dparval -") },
    );
  });

  it.each([1, 3, 1000])("finds each frame's end in chunks of %i bytes, and any cut", async (size) => {
    const ends = [frames[2], ...frames, frames[0]].map(
      (_, i, list) => Buffer.concat(list.slice(0, i + 1)).length,
    );
    for (let length = 1; length <= all.length; length++) {
      async function* chunks() {
        for (let at = 0; at < length; at += size) yield all.subarray(at, Math.min(at + size, length));
      }
      const cuts = [0];
      const reading = (async () => {
        for await (const chunk of framed(chunks())) cuts.push(cuts.at(-1) + chunk.length);
      })();
      await (ends.includes(length) ? reading : expect(reading).rejects.toThrow("unexpected end"));
      expect(cuts).toEqual(expect.arrayContaining([length, ...ends.filter((end) => end < length)]));
    }
  });

  it.runIf(hasZstd)(
    "reads large frames, and reports one that is cut off or followed by other data",
    async () => {
      const content = jsonLines(...Array.from({ length: 65_536 }, (_, n) => String(n).padStart(5)));
      const frame = zlib.zstdCompressSync(content);
      expect(await dparval(Buffer.concat([frame, frame]))).toEqual(printed(content + content));
      for (const [after, problem] of [
        [frame.subarray(0, 20), "damaged or cut short"],
        [Buffer.from("other data"), "followed by something else"],
      ]) {
        expect(await dparval(Buffer.concat([frame, after]))).toEqual({
          status: 1,
          stdout: content,
          stderr: expect.stringContaining(`data: the zstd data is ${problem}`),
        });
      }
    },
  );
});
