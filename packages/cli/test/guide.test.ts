// Runs each recipe. The lines that start with `# ` are what it prints.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { BSON } from "mongodb";
import { beforeAll, expect, it } from "vitest";
import { pathOf, printed, save, shell } from "./support.js";

const pages = ["../../../docs/command.md", "../README.md"]
  .map((page) => readFileSync(pathOf(page), "utf8"))
  .join("");
const blocks = (language: string) =>
  Array.from(pages.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

beforeAll(() => {
  const [records] = blocks("json");
  const [first, second] = records.split(/(?<=\n)/);
  const orders = ["2024-02-29", "2024-03-01"].map((day) => BSON.serialize({ placed: new Date(day) }));
  save({
    "app.jsonl": records,
    "logs/1.jsonl.gz": gzipSync(first),
    "logs/2.jsonl.gz": gzipSync(second),
    "orders.bson.gz": gzipSync(Buffer.concat(orders)),
  });
});

it.each(blocks("sh"))("prints what recipe %# says", async (recipe) => {
  const expected = Array.from(recipe.matchAll(/^# (.*\n)/gm), ([, line]) => line).join("");
  const { stdout, ...rest } = await shell(`set -e -o pipefail\n${recipe}`);
  expect(expected).not.toBe("");
  expect({ ...rest, stdout: stdout.replaceAll("\r\n", "\n") }).toEqual(printed(expected));
});
