// Each case is a process of its own, on the built package, so that its peak memory is its own.
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";

const core = new URL("../dist/index.mjs", import.meta.url).href;

/** `make` and `read` run in that process. Gives what was read, and the growth in memory over the input's size. */
function measure(size: number, make: (size: number) => Buffer, read: (value) => unknown, isPlain = false) {
  const script = `
    import { readFileSync } from "node:fs";
    import { Value } from ${JSON.stringify(core)};
    if (${isPlain}) delete globalThis.WebAssembly;
    const before = process.memoryUsage().rss;
    const result = (${read})(Value.fromBytes((${make})(${size}), { maxDepth: 1e9 }));
    // On Linux, maxRSS starts at the parent's figure.
    const kilobytes = process.platform === "linux"
      ? /VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]
      : process.resourceUsage().maxRSS;
    console.log(JSON.stringify({ result, growth: (kilobytes * 1024 - before) / ${size} }));`;
  return JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" }),
  );
}

function zeros(size: number): Buffer {
  const bytes = Buffer.alloc(size + 1, ",0");
  bytes.write("[", 0);
  bytes.write('{"a":[7]}]', size - 9);
  return bytes;
}

function wide(size: number): Buffer {
  const bytes = Buffer.alloc(size + 1);
  for (let i = 0; i < size / 10; i++) bytes.write(`,"${(36 ** 4 + i).toString(36)}":1`, i * 10);
  bytes.write("{", 0);
  bytes.write("}", size);
  return bytes;
}

const deep = (size: number) => Buffer.alloc(size, "[").fill("]", size / 2);
const lastOfZeros = (value) => [value.size(), value.get([value.size() - 1, "a", 0]).asNumber()];

it.each([
  ["[0,0,…]", false, 50e6, zeros, lastOfZeros, [24_999_996, 7]],
  ["[0,0,…]", true, 50e6, zeros, lastOfZeros, [24_999_996, 7]],
  ["a wide object", false, 20e6, wide, (value) => [value.path("10001").asNumber(), value.size()], [1, 2e6]],
  ["deep nesting", false, 20e6, deep, (value) => value.get("0.0.0").bytes().length, 20e6 - 6],
  ...(process.env.CI
    ? [["ten times as much of [0,0,…]", false, 500e6, zeros, lastOfZeros, [249_999_996, 7]]]
    : []),
])(
  "[V11] reading %s takes at most four times its size (plain: %s)",
  (_, isPlain, size, make, read, expected) => {
    const { result, growth } = measure(size, make, read, isPlain);
    expect(result).toEqual(expected);
    expect(growth).toBeGreaterThan(0.9);
    expect(growth).toBeLessThan(4);
  },
);
