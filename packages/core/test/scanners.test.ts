import { describe, expect, it } from "vitest";
import { activeScanner } from "../src/index.js";
import { WINDOW_BYTES } from "../src/scan/tape-format.js";
import { compareScanners } from "./support/compare-scanners.js";
import { mutate, Random, randomJson } from "./support/random.js";
import { rounds } from "./support/rounds.js";

describe("[V8] the two scanners", () => {
  it("use SIMD where it exists", () => {
    expect(activeScanner()).toBe("simd");
  });

  it("agree with JSON.parse and each other on mutated documents", () => {
    const random = new Random(1);
    let valid = 0;
    for (let i = 0; i < rounds(1500); i++) {
      const bytes = Buffer.from(randomJson(random, { repeatsKeys: true }));
      expect(compareScanners(bytes, 1 + random.below(4))).toBe(true);
      for (let j = 0; j < 20; j++) valid += Number(compareScanners(mutate(random, bytes)));
    }
    expect(valid).toBeGreaterThan(rounds(2000));
    expect(valid).toBeLessThan(rounds(28_000));
  });

  it("agree on every sequence of boundary bytes in a string, wherever a block ends", () => {
    const edges = [
      0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
    ];
    let valid = 0;
    for (let n = 0; n < 16 ** 4; n++) {
      const four = [0, 4, 8, 12].map((shift) => edges[(n >> shift) & 15]);
      valid += Number(compareScanners(Buffer.from([0x22, ...Array(58 + (n % 7)).fill(0x61), ...four, 0x22])));
    }
    expect(valid).toBeGreaterThan(500);
  });

  it("agree wherever a window ends", () => {
    const random = new Random(2);
    const tail = '{"k\\n":[ ],"long,key" : [12.5e10,true,"a,\\u00e9😀,\\\\",{ }, -0]}';
    for (const filler of ["1,", '"ab",']) {
      const head = `[${filler.repeat(Math.floor((WINDOW_BYTES - 90) / filler.length))}`;
      for (let shift = 0; shift < 100; shift += process.env.CI ? 1 : 5) {
        const bytes = Buffer.from(`${head}${" ".repeat(shift)}${tail},${tail}]`);
        expect(compareScanners(bytes, 13_000)).toBe(true);
        compareScanners(mutate(random, bytes, WINDOW_BYTES));
      }
    }
  });

  it.each([
    ["a string", (n: number) => `"${"x".repeat(n)}"`],
    ["a string of commas", (n: number) => `{"a":1, "b" : "${"x,".repeat(n)}","c":[2]}`],
    ["escapes", (n: number) => `[["${"\\u00e9\\\\".repeat(n >> 2)}"],"${'\\"'.repeat(n)}"]`],
    ["emoji", (n: number) => `{"k":"${"a".repeat(n % 4)}${"😀".repeat(n >> 1)}"}`],
    ["a key", (n: number) => `{"${"k".repeat(n)}":1}`],
    ["a number", (n: number) => `[0.${"1".repeat(n)},2]`],
    ["a bare number", (n: number) => "1".repeat(n)],
    ["spacing", (n: number) => `[[${" ".repeat(n)}],${" ".repeat(n)}1${" ".repeat(n)}]`],
  ])("agree on %s longer than a window", (_, make) => {
    const random = new Random(3);
    for (let length = WINDOW_BYTES - 12; length < WINDOW_BYTES + 12; length++) {
      const bytes = Buffer.from(make(length));
      expect(compareScanners(bytes)).toBe(true);
      for (const near of [WINDOW_BYTES, bytes.length]) compareScanners(mutate(random, bytes, near));
    }
  });

  it("agree on a tape that outgrows the kernel's memory", () => {
    const rows = Array.from({ length: 700 }, (_, row) => `[${Array(600).fill(row)}]`);
    expect(compareScanners(Buffer.from(`{"rows":[${rows}],"last":[{}]}`))).toBe(true);
    // With longer values it is not dense, and keeps its words.
    const sparse = Array.from(
      { length: 500 },
      (_, row) => `[${Array(600).fill(`"${row}${"x".repeat(22)}"`)}]`,
    );
    expect(compareScanners(Buffer.from(`{"rows":[${sparse}],"last":[{}]}`))).toBe(true);
  });
});
