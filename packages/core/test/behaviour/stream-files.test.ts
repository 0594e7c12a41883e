// Files as real tools write them, and as crashes leave them.
import { describe, expect, it } from "vitest";
import { activeScanner, Value } from "../../src/index.js";
import { broken, read, readBothWays, readsPerByte } from "../support/streams.js";

const [one, three, four] = ['{"n":1}', '{"n":3}', '{"n":4}'];
const NULS = "\0".repeat(8);
const RS = "\x1e";

describe("[S8] documents on one line", () => {
  it.each([
    ['{"n":NaN}', "NaN"],
    ["[NaN]", "NaN"],
    ['{"l":[{"a":1}{"a":2}{"a":3}]}', "expected a comma"],
    ['{"n":{"m":2}', "cut short"],
    ['{"n":"ab{"n":2}', "expected a comma"],
    ['{"n":2}oops{"n":2}', "text after"],
    [`{"n":"${"x".repeat(300)}"}`, "limit of 200 bytes"],
    [`{"n":"${"x".repeat(9000)}"}`, "limit of 200 bytes"],
  ])("lose only the bad one (%#)", async (bad, cause) => {
    const options = { maxBytes: 200 };
    expect(await readBothWays(one + bad + three + four, options)).toEqual([
      one,
      broken(1, cause),
      three,
      four,
    ]);
    expect(await readBothWays(`${bad + three} ${four}\n`, options)).toEqual([broken(1, cause), three, four]);
  });

  it("are followed only so far past one that was cut off in a string", () => {
    const text = `${one}{"n":"ab{"n":2}${three.repeat(20_000)}`.repeat(5);
    const { records, reads } = readsPerByte(text);
    expect(records.filter((record) => record === three)).toHaveLength(100_000);
    // The plain scanner's own reads are counted too.
    expect(reads).toBeLessThan(activeScanner() === "simd" ? 1.5 : 4);
  });

  it.each(['{"u":http://a.b}', '{"n":1/*} ', `{"u"://${NULS}`])(
    "are not followed past a comment in one (%#)",
    (bad) => {
      const text = `${bad}{"data":[${three}]}`.repeat(100);
      for (const elements of [false, "data"]) {
        const { records, reads } = readsPerByte(text, { elements });
        const good = elements ? three : `{"data":[${three}]}`;
        expect(records).toEqual(Array.from({ length: 200 }, (_, i) => (i % 2 ? good : broken(1, "Invalid"))));
        expect(reads).toBeLessThan(4);
      }
    },
  );
});

it.each([
  [`${one}\n${NULS}${three}\n`, [one, broken(2, "NUL bytes"), three]],
  [`${one}${NULS}${three}`, [one, broken(1, "NUL bytes"), three]],
  [`${NULS}${three}\n${four}`, [broken(1, "NUL bytes"), three, four]],
  [`${one}\n{"n":"cu${NULS}${three}\n${four}`, [one, broken(2, "0x00"), three, four]],
  [`${one}\n{"n":${NULS}${three}\n`, [one, broken(2, "NUL bytes"), three]],
  [`${one}\n${NULS}\n${three}\n${NULS}`, [one, broken(2, "NUL bytes"), three, broken(4, "NUL bytes")]],
  // What follows the NULs may be the end of a record, and must not pass for one.
  [`${one}\n{"n${NULS}12\n${three}`, [one, broken(2, "0x00"), three]],
  [`${one}\n${NULS}{"m":2}}\n${three}`, [one, broken(2, "NUL bytes"), broken(2, "text after"), three]],
])("[S9] a record after NULs arrives (%#)", async (text, expected) => {
  expect(await readBothWays(text)).toEqual(expected);
});

it.each([
  [`${RS}${one}\n${RS}[\n1\n]\n${RS}${RS}2\n${RS}"s"\n`, [one, "[\n1\n]", "2", '"s"']],
  [`${RS}${one}${RS}${three}${RS}"s"${RS}`, [one, three, '"s"']],
  [
    `${RS}{"n":${RS}${three}\n${RS}{"n":"a${RS}${four}\n`,
    [broken(1, "cut short"), three, broken(2, "cut short"), four],
  ],
  [`${RS}12${RS}34\n${RS}56 ${RS}`, [broken(1, "cut short"), "34", "56"]],
  [`${RS}1000\n${RS}12`, ["1000", broken(2, "cut short")]],
  [`${RS}error 500${RS}1\n`, [broken(1, "column 2: (?!cut short)"), "1"]],
  [`${RS}1\n${RS}true`, ["1", "true"]],
  [`${RS}1\n${RS}2 `, ["1", "2"]],
  [`{"n":"a${RS}1${RS}"}\n${three}`, [broken(1, "control character"), three]],
])("[S10] reads a JSON text sequence (%#)", async (text, expected) => {
  expect(await readBothWays(text)).toEqual(expected);
});

it("[S10] an element that a separator cuts off may have lost digits", async () => {
  const text = `${RS}{"data":[1,23${RS}{"data":[4]}\n`;
  expect(await readBothWays(text, { elements: "data" })).toEqual(["1", broken(1, "cut short"), "4"]);
});

describe("[S4] past maxBytes", () => {
  const tooLarge = (line: number) => broken(line, "limit of 20 bytes");
  const rows = (count: number) => `${'{"id":1},\n'.repeat(count)}{"id":2}\n`;

  it.each([
    `{"data":[\n${rows(1)}]}`,
    `{"data":[\n${rows(1000)}]}`,
    `[\n${rows(1000)}]`,
    `{\n"data":\n[\n${rows(1000)}]\n}`,
    `{"meta":"${"x".repeat(9000)}","data":[\n${rows(1000)}]}`,
    `[\n[${"1,".repeat(5000)}1],\n[2]\n]`,
  ])("a document on many lines is one error (%#)", async (text) => {
    expect(await readBothWays(`${one}\n${text}\n${three}`, { maxBytes: 20 })).toEqual([
      one,
      tooLarge(2),
      three,
    ]);
  });

  it("a long line that was cut off does not take the next with it", async () => {
    const text = `{"l":[${"1,".repeat(5000)}\n${three}\n${four}`;
    expect(await readBothWays(text, { maxBytes: 20 })).toEqual([tooLarge(1), three, four]);
  });

  it.each([
    ["documents", "", {}],
    ["elements", "[\n", { elements: true }],
  ])("cut-off lines among %s cost linear work", (_, start, options) => {
    const text = `${start}${`{"a":"${"x".repeat(100)}","b":\n`.repeat(1000)}${three}\n`;
    const { records, reads } = readsPerByte(text, { ...options, maxBytes: 10_000 });
    expect(records.filter((record) => record.includes("cut short")).length).toBeGreaterThanOrEqual(1000);
    expect(records).toContain(three);
    expect(reads).toBeLessThan(4);
  });
});

it("[S12] reads a key once, however many colons follow it", async () => {
  const [error] = await read('{"a"::::1,"b":2}', { elements: "data", maxBytes: 5 });
  expect(error).toContain('the root has the keys "a", "b"');
});

describe("[S11] another format is named", () => {
  const bson = (length: number) => {
    const bytes = Buffer.alloc(length, "\n1\n");
    bytes.writeInt32LE(length);
    bytes.write("\x07_id\0", 4, "latin1");
    return bytes;
  };

  it.each([
    [bson(22), "BSON; read it with readDump"],
    [bson(0x7b), "BSON"],
    [bson(0x0a7b), "BSON"],
    [bson(0x10a), "BSON"],
    [Buffer.from("\x05\0\0\0\0"), "BSON"],
    [Buffer.from(`${one}\n1\n`, "utf16le"), "UTF-16"],
    [Buffer.from("{\0\0\0\n\0\0\0}\0\0\0"), "UTF-32"],
    [Buffer.from("\x28\xb5\x2f\xfd\x04\x58\n1\n", "latin1"), "Zstandard data; decompress"],
    [Buffer.from("PK\x03\x04\x14\0\n1\n"), "ZIP"],
    [Buffer.from("PAR1\x15\x04\n1\n"), "Parquet"],
  ])("once, if it is binary (%#)", async (bytes, name) => {
    for (const elements of [false, true, "data"])
      expect(await readBothWays(bytes, { elements })).toEqual([broken(1, name)]);
  });

  it.each([
    [`data: ${one}\n\n`, "Server-Sent Events; use an SSE parser"],
    [`event: add\ndata: ${one}\n\n`, "Server-Sent Events"],
    [`\`\`\`json\n${one}\n\`\`\`\n`, "Markdown code fence; remove"],
    ["// exported today\n[1]\n", "comments are not allowed"],
  ])("in text (%#)", async (text, name) => {
    for (const elements of [false, true, "data"])
      expect((await readBothWays(text, { elements }))[0]).toEqual(broken(1, name));
    expect(Value.fromText(text).error().message).toContain(name);
  });

  it("by a single Value too", () => {
    expect(Value.fromText("PK\x03\x04").error().message).toContain("ZIP");
    expect(Value.fromBytes(bson(22)).error().message).toContain("BSON");
    expect(Value.fromText("{data: 1}").error().message).toContain("needs double quotes");
  });
});

it.each([
  '{"pw":SECRET}',
  "{SECRET:1}",
  '{"pw":"a",SECRET"}',
  '{"pw":"a"SECRET}',
  '{"pw" SECRET}',
  '{"pw":nullSECRET}',
  '{"pw":"\\SECRET"}',
  '{\n"a":1\n"pw":SECRET}',
  "[1,\nSECRET]",
  "1 SECRET",
  "SECRET",
])("[V3] no error for %j quotes more than one character", async (text) => {
  const errors = [Value.fromText(text).error()];
  for (const elements of [false, true, "", "data"])
    errors.push(...(await read(text, { elements }, (v) => v.error())));
  for (const error of errors.filter(Boolean)) {
    expect(error.message).not.toMatch(/SEC|ECR/);
    expect(error.message).toBe(`Invalid JSON at line ${error.line}, column ${error.column}: ${error.reason}`);
  }
});
