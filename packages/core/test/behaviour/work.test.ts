// Counts the bytes that go through the scanner, where a clock would make these tests flaky.
import { afterEach, describe, expect, it, vi } from "vitest";
import { compileFilter, Value } from "../../src/index.js";
import { scanner } from "../../src/scan/active.js";
import { growthOf } from "../support/work.js";

function bytesScanned(job: () => void): number {
  const scan = vi.spyOn(scanner(), "scan");
  const skip = vi.spyOn(scanner(), "skip");
  job();
  const scanned = scan.mock.calls.reduce((sum, [target]) => sum + target.to - target.from, 0);
  const skipped = skip.mock.calls.reduce((sum, [, from], i) => sum + skip.mock.results[i].value - from, 0);
  vi.restoreAllMocks();
  return scanned + skipped;
}

afterEach(() => vi.restoreAllMocks());

const COUNT = 2000;
const rows = Array.from({ length: COUNT }, (_, id) => ({ id, name: "x".repeat(40) }));
const array = Buffer.from(JSON.stringify(rows));
const object = Buffer.from(JSON.stringify(Object.fromEntries(rows.map((row) => [`k${row.id}`, row]))));

describe.each([false, true])("[R9] work stays linear (trusted: %s)", (trusted) => {
  const open = (bytes: Buffer) => Value.fromBytes(bytes, { trusted });

  it("is measured by a count that tells quadratic work apart", () => {
    const work = bytesScanned(() => {
      for (let i = 0; i < COUNT; i += 10) open(array).index(i);
    });
    expect(work).toBeGreaterThan(50 * array.length);
  });

  it("for lookups that alternate between documents", () => {
    const [elements, members] = [open(array), open(object)];
    const work = bytesScanned(() => {
      for (let i = 0; i < COUNT; i++) {
        const id = (i * 769) % COUNT;
        expect([elements.index(id).path("id").asNumber(), members.get([`k${id}`, "id"]).asNumber()]).toEqual([
          id,
          id,
        ]);
      }
    });
    expect(work).toBeLessThan(10 * (array.length + object.length));
  });

  it("for a walk down a deep tree and up again", () => {
    const deep = Buffer.from(`${`{"pad":"${"x".repeat(200)}","in":`.repeat(500)}0${"}".repeat(500)}`);
    const work = bytesScanned(() => {
      const levels = [open(deep)];
      while (levels.at(-1).has("in")) levels.push(levels.at(-1).path("in"));
      expect(levels.reverse().reduce((sum, level) => sum + level.size(), 0)).toBe(1000);
    });
    expect(work).toBeLessThan(10 * deep.length);
  });

  it("[E7] and one check serves all duplicates", () => {
    const template = open(array);
    const work = bytesScanned(() => {
      for (let i = 0; i < 50; i++) expect(template.duplicate().size()).toBe(COUNT);
    });
    expect(work).toBe(array.length);
  });
});

it("[F2] tries each array once, however many steps of digits lead there", () => {
  const job = (depth: number) => {
    const value = Value.fromText(`${'{"0":['.repeat(depth)}0${"]}".repeat(depth)}`);
    expect(
      compileFilter({
        [Array(depth + 2)
          .fill(0)
          .join(".")]: 1,
      })(value),
    ).toBe(false);
  };
  // Each array for each step is a hundred times the work. Each way to an array would be millions.
  expect(growthOf(job, 3)).toBeLessThan(150);
});

it("[V9] a trusted lookup stops at its target, and [F1] a filter at the clause that decides", () => {
  const filter = compileFilter({ "k1.id": 2, k1999: 1 });
  expect(
    bytesScanned(() => expect(filter(Value.fromBytes(object, { trusted: true }))).toBe(false)),
  ).toBeLessThan(200);
});
