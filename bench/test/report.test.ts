import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { resultLine } from "../report/format.js";
import { pageWriter, thisRun } from "../report/page.js";

const row = (name: string, ratio: number, more = {}) => ({
  name,
  baseline: ratio * 2000,
  ours: 2000,
  ratio,
  ...more,
});

/** A checkout with the real pages, and nothing measured. */
function checkout() {
  const root = mkdtempSync(join(tmpdir(), "dparval-report-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const put = (file: string, text: string) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  };
  for (const file of ["README.md", "docs/performance.md"])
    put(file, readFileSync(new URL(`../../${file}`, import.meta.url), "utf8"));
  put("bench/figures.json", "[]");
  for (const name of ["core", "redis"]) put(`packages/${name}/dist/index.mjs`, "first build");
  const read = (file: string) => readFileSync(join(root, file), "utf8");
  return {
    put,
    read,
    page: () => read("docs/performance.md"),
    write(name: string, ...results) {
      const run = { machine: "A test machine.", date: "2026-01-01" };
      pageWriter(
        ["transforms", "default", "trusted", "redis", "released"],
        run,
        root,
      )({ name, title: name, results });
    },
  };
}

it("a run changes only its own rows", () => {
  const { write, page, read } = checkout();
  write("default", row("edit", 7, { peers: { slow: 0.2, quick: 1.5 } }), row("filter", 9));
  write("redis", row("update", 1.4), { name: "memory", value: 84.8, unit: " MB" });
  write("default", row("filter", 8));
  expect(page()).toContain("| Edit a webhook | 7×<br>2 µs | quick 1.5×<br>slow 0.2× |");
  expect(page()).toContain("| Filter a webhook | 8×<br>2 µs |  |");
  expect(page()).toContain("| memory | 85 MB |\n");
  expect(read("README.md")).toContain("| Edit a webhook | 7× |\n| Build the whole document | – |");
});

it("draws the transforms, each beside its fastest peer", () => {
  const { write, read } = checkout();
  write(
    "transforms",
    row("clicks: set a field", 7, { peers: { slow: 0.2, quick: 1.5 } }),
    row("logs: scrub", 8),
  );
  const labels = read("docs/performance.svg").match(/(?<=>)[^<>]*×/g);
  expect(labels).toEqual(["dparval 8×", "JSON.parse 1×", "dparval 7×", "JSON.parse 1×", "quick 1.5×"]);
});

it("marks the figures of a package that has changed since, everywhere, until they are measured again", () => {
  const { write, put, page, read } = checkout();
  const marked = () =>
    ["docs/performance.md", "README.md", "docs/performance.svg"].map((file) => /×†/.test(read(file)));
  write("transforms", row("logs: scrub", 7), row("renamed since", 3));
  write("redis", row("update", 1.4));
  put("packages/redis/dist/index.mjs", "second build");
  write("default", row("edit", 1.6));
  expect(page()).toContain("| update | 1.4×†<br>2 µs |");
  expect(marked()).toEqual([true, false, false]);

  put("packages/core/dist/index.mjs", "second build");
  write("default", row("edit", 1.6));
  expect(marked()).toEqual([true, true, true]);

  write("transforms", row("logs: scrub", 10));
  write("redis", row("update", 1.5));
  expect(marked()).toEqual([false, false, false]);
  expect(page()).not.toMatch(/renamed since/i);
});

it("shows targets in the benchmark's output alone", () => {
  const { write, page } = checkout();
  const short = row("edit", 7, { target: 4321, peers: { other: 0.5 } });
  write("default", short);
  write("released", row("against the release", 1.1));
  write(
    "redis",
    row("get, against the last release", 2),
    row("set", 2, { peers: { "the last release": 1 } }),
  );
  expect(resultLine(short)).toMatch(/7× +4,320× +SHORT +other 0.5×$/);
  expect(page()).not.toMatch(/4,?3\d\d|target|the (last )?release/i);
});

it("shows a section of many cases as a range, and a query as it is written", () => {
  const { write, page } = checkout();
  write("trusted", row("a", 3.09), row("b", 7780));
  write("redis", row("$.a[*].b[*] $&", 2));
  expect(page()).toContain("| 3.1× to<br>7,800× |");
  expect(page()).toContain("| \\$.a\\[\\*].b\\[\\*] \\$& |");
});

it("refuses any other Node than the page's", () => {
  expect(thisRun("A test machine.", "24.1.0").machine).toBe("A test machine.");
  expect(() => thisRun("", "20.19.0")).toThrow("--write needs Node 24");
});
